/** The Russian for the sentences and messages of filters. */
export const messages = {
  '{first}. {second}': '{first}. {second}',
  '{others} or {last}': '{others} или {last}',
  '{list} and {count} more': '{list} и ещё {count}',
  '{list} or one of {count} more': '{list} или другие (ещё {count})',
  '{items} ({flags})': '{items} ({flags})',
  '{items} in {places}': '{items} в {places}',
  'any station': 'любая станция',
  'its corporation': 'своей корпорации',

  'At least one character must {condition}': 'Хотя бы один персонаж должен {condition}',
  'No character may {condition}': 'Ни один персонаж не должен {condition}',
  'The main character must {condition}': 'Основной персонаж должен {condition}',
  'The main character must not {condition}': 'Основной персонаж не должен {condition}',
  'Every character must {condition}': 'Каждый персонаж должен {condition}',
  'At least one character must not {condition}': 'Хотя бы один персонаж не должен {condition}',
  'At least one alt must {condition}': 'Хотя бы один альт должен {condition}',
  'No alt may {condition}': 'Ни один альт не должен {condition}',

  '{condition} as a member of {names}': '{condition}, состоя в {names}',
  '{condition} as a member of {corporations} in {alliances}':
    '{condition}, состоя в {corporations} в составе {alliances}',
  'be registered ({sections})': 'быть зарегистрирован ({sections})',
  'have the skills for {lists}': 'иметь навыки для {lists}',
  'have the skills for {required}, and also for {alternatives}':
    'иметь навыки для {required}, а также для {alternatives}',
  'have at least {points} skill points': 'иметь не меньше {points} очков навыков',
  'have at least {points} allocated skill points': 'иметь не меньше {points} распределённых очков навыков',
  'have been in {corporations} for at least {days} days': 'состоять в {corporations} не меньше {days} дн.',
  'be at least {days} days old': 'иметь возраст не меньше {days} дн.',
  'have the role {roles}': 'иметь роль {roles}',
  'have the title {titles}': 'занимать должность {titles}',
  'own {items}': 'владеть {items}',
  'have logged in within the last {days} days': 'иметь вход в игру за последние {days} дн.',
  'have logged in or out within the last {days} days':
    'иметь вход в игру или выход из неё за последние {days} дн.',
  'have its home in {stations}': 'иметь домашнюю станцию здесь: {stations}',
  'have a jump clone in {stations}': 'иметь джамп-клон здесь: {stations}',
  'be aboard {ships}': 'находиться на борту {ships}',

  'A character without data can make the result unknown':
    'Из-за персонажа без данных результат может быть неизвестен',
  'Characters without data are ignored': 'Персонажи без данных не учитываются',
  'Characters without data are ignored, and a user without any data passes':
    'Персонажи без данных не учитываются, а пользователь совсем без данных проходит',
  'Recent data counts even without a token': 'Свежие данные учитываются даже без токена',
  'Stored data counts however old it is, even without a token':
    'Сохранённые данные учитываются независимо от давности, даже без токена',
  'A registration in Alliance Auth counts too': 'Регистрация в Alliance Auth тоже засчитывается',
  'A user without characters counts as registered':
    'Пользователь без персонажей считается зарегистрированным',
  'The lists can be met by different characters': 'Разные списки могут выполнять разные персонажи',
  'The days after leaving count too': 'Дни после выхода тоже считаются',
  'Only characters in the main’s corporation count': 'Учитываются только персонажи из корпорации основного',

  'Grant access': 'Дать доступ',
  'No characters': 'Нет персонажей',
  'No main character': 'Нет основного персонажа',
  'No alts': 'Нет альтов',
  '{character} has no token': 'У {character} нет токена',
  '{character} has not granted access ({section})': 'У {character} не открыт доступ ({section})',
  '{character} has no current data from EVE ({section})':
    'О {character} нет актуальных данных из EVE ({section})',
  '{character} has an item or a place that is not identified yet':
    'У {character} есть предмет или место, которые ещё не опознаны',
  '{character} has an item or a place that EVE does not identify':
    'У {character} есть предмет или место, о которых EVE не даёт сведений',
  '{character} is not in a corporation that counts': '{character} не состоит в подходящей корпорации',
  '{character} has never been in a corporation that counts':
    'В истории {character} нет подходящей корпорации',
  '{character} is registered': 'У {character} есть регистрация',
  '{character} has the skills for {lists}': 'У {character} есть навыки для {lists}',
  '{character} needs {skills}': '{character}: нужно изучить {skills}',
  '{skill} {level} (has {current})': '{skill} {level} (сейчас {current})',
  '{skill} {level} (not trained)': '{skill} {level} (не изучен)',
  'The skill {skill} is not identified yet': 'Навык {skill} ещё не опознан',
  '{character} has at least {points} skill points': 'У {character} не меньше {points} очков навыков',
  '{character} has fewer than {points} skill points': 'У {character} меньше {points} очков навыков',
  '{character} joined the corporation less than {days} days ago':
    'Стаж {character} в корпорации меньше {days} дн.',
  '{character} joined the corporation at least {days} days ago':
    'Стаж {character} в корпорации не меньше {days} дн.',
  '{character} is less than {days} days old': 'Возраст {character} меньше {days} дн.',
  '{character} is at least {days} days old': 'Возраст {character} не меньше {days} дн.',
  '{character} has the role {roles}': 'У {character} есть роль {roles}',
  '{character} does not have the role {roles}': 'У {character} нет роли {roles}',
  '{character} has the title {titles}': 'У {character} есть должность {titles}',
  '{character} does not have the title {titles}': 'У {character} нет должности {titles}',
  '{character} owns {items}': '{character} владеет {items}',
  '{character} does not own {items}': '{character} не владеет {items}',
  '{character} has played in the last {days} days': 'У {character} есть активность за последние {days} дн.',
  '{character} has not played in the last {days} days':
    'У {character} нет активности за последние {days} дн.',
  '{character} has its home in {stations}': 'Домашняя станция {character} здесь: {stations}',
  '{character} does not have its home in {stations}': 'Домашняя станция {character} не здесь: {stations}',
  '{character} has a jump clone in {stations}': 'У {character} есть джамп-клон здесь: {stations}',
  '{character} does not have a jump clone in {stations}': 'У {character} нет джамп-клона здесь: {stations}',
  '{character} is aboard {ships}': '{character} на борту {ships}',
  '{character} is not aboard {ships}': '{character} не на борту {ships}',
}
