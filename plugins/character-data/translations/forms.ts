/** The Russian for the kinds of filter and their settings. */
export const forms = {
  'Characters that must match': 'Какие персонажи должны подходить',
  'Any one character, the main, all characters, or any one of the alts.':
    'Любой персонаж, основной, все персонажи или любой из альтов.',
  any: 'Любой',
  main: 'Основной',
  all: 'Все',
  alts: 'Альты',
  Negate: 'Отрицание',
  'Ask for the opposite.': 'Требовать обратного.',
  'If a character has no token': 'Если у персонажа нет токена',
  '"Fail" assumes the worst about that character, even if the filter is negated. "Unknown" neither admits nor removes the user, if that character could decide. "Ignore" leaves the character out. "Pass" leaves it out too, and passes a user who has no character left. With the last two, people can pass by hiding.':
    '«Не проходит» предполагает о таком персонаже худшее, даже при отрицании. «Неизвестно» не принимает и не исключает пользователя, если от этого персонажа зависит результат. «Не учитывать» пропускает персонажа. «Проходит» тоже пропускает его, а пользователь, у которого не осталось персонажей, проходит. В двух последних случаях можно пройти, скрыв данные.',
  fail: 'Не проходит',
  unknown: 'Неизвестно',
  ignore: 'Не учитывать',
  pass: 'Проходит',
  'When stored data counts': 'Когда учитываются сохранённые данные',
  '"With token" stops using it when the token is revoked, and the result is unknown while the data is out of date. "While recent" uses it until it is out of date, and "Always" for ever, even without a token. With those two, a character without such data is treated like one without a token, even if EVE is down.':
    '«Пока есть токен»: после отзыва токена данные не учитываются, а пока они устарели, результат неизвестен. «Пока свежие»: учитываются, пока не устареют. «Всегда»: учитываются бессрочно, даже без токена. В двух последних случаях персонаж без таких данных считается персонажем без токена, даже если EVE недоступна.',
  withToken: 'Пока есть токен',
  whileRecent: 'Пока свежие',
  always: 'Всегда',
  'Use imported data only from': 'Брать импортированные данные только из',
  'Until EVE has been asked about a character, data from Alliance Auth counts. Leave this empty to use that of any app.':
    'Пока о персонаже не запрошены данные в EVE, учитываются данные из Alliance Auth. Оставьте пустым, чтобы брать данные любого приложения.',
  Days: 'Дни',
  'Only in these corporations': 'Только в этих корпорациях',
  'Leave this empty for any corporation.': 'Оставьте пустым, если подходит любая корпорация.',
  'Only in these alliances': 'Только в этих альянсах',
  'If corporations are listed too, the character must be in one of each.':
    'Если указаны и корпорации, персонаж должен подходить под оба списка.',
  Places: 'Места',
  'Stations, structures, solar systems, constellations or regions. Leave this empty for anywhere.':
    'Станции, сооружения, системы, созвездия или регионы. Оставьте пустым, если подходит любое место.',

  'Registered characters': 'Зарегистрированные персонажи',
  'The characters have granted access to their data in EVE.': 'Персонажи дали доступ к своим данным в EVE.',
  'Data to share': 'Какие данные нужно открыть',
  'A character is registered if it has granted access to all of this.':
    'Персонаж зарегистрирован, если дал доступ ко всем этим данным.',
  skills: 'Навыки',
  assets: 'Имущество',
  clones: 'Клоны',
  roles: 'Роли',
  titles: 'Должности',
  logins: 'Входы в игру',
  ship: 'Корабль',
  location: 'Местоположение',
  'Pass those who have yet to register.': 'Пропускать тех, кто ещё не зарегистрировался.',
  '"With token" asks only for the token. "While recent" asks for data that is not out of date instead, so a long outage of EVE fails everybody. "Always" asks for data of any age.':
    '«Пока есть токен»: нужен только токен. «Пока свежие»: вместо него нужны не устаревшие данные, поэтому при долгом сбое EVE не пройдёт никто. «Всегда»: нужны данные любой давности.',
  'Accept a registration in Alliance Auth': 'Засчитывать регистрацию в Alliance Auth',
  'The imported app’s record of the character counts in place of its imported data.':
    'Вместо импортированных данных учитывается запись приложения о персонаже.',
  'Count a user without characters as registered': 'Считать пользователя без персонажей зарегистрированным',

  Skills: 'Навыки',
  'A character has the skills of skill lists, such as those of a doctrine.':
    'У персонажа есть навыки из списков, например для доктрины.',
  'Needs all of these skill lists': 'Нужны все эти списки навыков',
  'Paste a skill plan or a fitting from the game.': 'Вставьте план навыков или оснастку из игры.',
  'Needs one of these skill lists': 'Нужен один из этих списков навыков',
  'For example, one list for each ship of a doctrine.': 'Например, по списку на каждый корабль доктрины.',
  'One character must have it all': 'Всё должно быть у одного персонажа',
  'Otherwise, each list can be met by another character.':
    'Иначе разные списки могут выполнять разные персонажи.',
  'Name of the list': 'Название списка',
  'Id in EVE': 'Идентификатор в EVE',
  Skill: 'Навык',
  Level: 'Уровень',

  'Skill points': 'Очки навыков',
  'A character has at least this many skill points.': 'У персонажа не меньше указанного числа очков навыков.',
  'Count unallocated points': 'Учитывать нераспределённые очки',

  'Time in corporation': 'Стаж в корпорации',
  'A character joined its corporation at least this many days ago. This is public, and needs no token.':
    'Персонаж вступил в свою корпорацию не меньше указанного числа дней назад. Это открытые данные, токен не нужен.',
  'Keep counting after the character has left': 'Продолжать отсчёт после выхода из корпорации',
  'The days since it last joined count, wherever it is now. Some filters of Alliance Auth work like this.':
    'Считаются дни с последнего вступления, где бы персонаж ни был сейчас. Так работают некоторые фильтры Alliance Auth.',

  'Character age': 'Возраст персонажа',
  'A character was created at least this many days ago. This is public, and needs no token.':
    'Персонаж создан не меньше указанного числа дней назад. Это открытые данные, токен не нужен.',

  'Corporation roles': 'Роли в корпорации',
  'A character has one of the listed roles in its corporation.':
    'У персонажа есть одна из указанных ролей в его корпорации.',
  Roles: 'Роли',
  'One of them is enough. Anybody can found a corporation and be its director, so list corporations or alliances too.':
    'Достаточно одной. Основать корпорацию и стать её директором может любой, поэтому укажите также корпорации или альянсы.',

  'Corporation titles': 'Должности в корпорации',
  'A character has one of the listed titles in its corporation.':
    'У персонажа есть одна из указанных должностей в его корпорации.',
  Titles: 'Должности',
  'One of them is enough. A title that is picked here still counts after it is renamed.':
    'Достаточно одной. Выбранная здесь должность учитывается и после переименования.',
  'Names of titles': 'Названия должностей',
  'A title with exactly this name counts in each of the corporations or alliances below.':
    'Должность с точно таким названием учитывается во всех корпорациях или альянсах, указанных ниже.',

  Assets: 'Имущество',
  'A character owns one of the listed items, anywhere or in one of the listed places.':
    'У персонажа есть один из указанных предметов, где угодно или в одном из указанных мест.',
  Items: 'Предметы',
  'Items, or whole groups or categories of them. Owning one is enough.':
    'Предметы либо их целые группы или категории. Достаточно владеть одним.',
  'Hangars, holds or slots': 'Ангары, отсеки или разъёмы',
  'Their names in EVE’s API, such as Hangar, ShipHangar, Cargo or AssetSafety. Leave this empty for any.':
    'Их названия в API EVE, например Hangar, ShipHangar, Cargo или AssetSafety. Оставьте пустым, если подходят любые.',

  'Last login to EVE': 'Последний вход в EVE',
  'A character has logged in to the game within this many days.':
    'Персонаж входил в игру за указанное число дней.',
  'Count logging out too': 'Учитывать и выход из игры',
  'Only characters in the main’s corporation': 'Только персонажи из корпорации основного',

  'Home station': 'Домашняя станция',
  'A character’s home station is one of the listed stations or structures.':
    'Домашняя станция персонажа — одна из указанных станций или сооружений.',
  'Jump clone': 'Джамп-клон',
  'A character has a jump clone in one of the listed stations or structures.':
    'У персонажа есть джамп-клон на одной из указанных станций или сооружений.',
  'Stations and structures': 'Станции и сооружения',
  'Leave this empty for anywhere.': 'Оставьте пустым, если подходит любое место.',

  'Current ship': 'Текущий корабль',
  'A character was last seen in one of the listed ships, anywhere or in one of the listed places.':
    'В последний раз персонаж был на одном из указанных кораблей, где угодно или в одном из указанных мест.',
  Ships: 'Корабли',
  'Ships, or whole groups of them.': 'Корабли или их целые группы.',
}
