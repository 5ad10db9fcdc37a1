/** The Russian for the pages of corporations and of missing tokens. */
export const corporations = {
  'See the mains, alts and unregistered members of the corporation of one’s main.':
    'Видеть основных персонажей, альтов и незарегистрированных участников корпорации своего основного персонажа.',
  'Together with view_corporation, see every corporation in the alliance of one’s main.':
    'Вместе с view_corporation видеть все корпорации в альянсе своего основного персонажа.',
  'Together with view_corporation, see every corporation.':
    'Вместе с view_corporation видеть все корпорации.',
  'This reads the member list of your corporation, to show its leaders who has not registered.':
    'Так можно получить список участников вашей корпорации и показать руководству, кто не зарегистрировался.',
  'The member list of {corporation} is no longer updated':
    'Список участников {corporation} больше не обновляется',
  'No token can read it any more. Any member of the corporation can help, by granting the optional scope for it on the page “EVE tokens”.':
    'Ни один токен больше не может его получить. Помочь может любой участник корпорации: нужно выдать необязательное разрешение на странице «Токены EVE».',

  Corporations: 'Корпорации',
  Alliance: 'Альянс',
  Members: 'Участники',
  Registered: 'Зарегистрированы',
  'Not registered': 'Не зарегистрированы',
  Mains: 'Основные персонажи',
  Main: 'Основной персонаж',
  'No main': 'Нет основного персонажа',
  Alts: 'Альты',
  'Alts in this corporation': 'Альты в этой корпорации',
  Account: 'Учётная запись',
  'Accounts whose main is elsewhere': 'Учётные записи с основным персонажем в другой корпорации',
  'EVE id': 'ID в EVE',
  'The name is not known': 'Имя неизвестно',
  Nobody: 'Никого',
  '{title} ({count})': '{title} ({count})',
  '{names} and {count} more': '{names} и ещё {count}',
  'Search characters': 'Поиск персонажей',
  'Search corporations': 'Поиск корпораций',
  'No corporation matches.': 'Подходящих корпораций нет.',
  'There is no corporation that you may see. That depends on your permissions, and on where your main is.':
    'Вам не доступна ни одна корпорация. Это зависит от ваших прав и от того, где состоит ваш основной персонаж.',
  'There is no such corporation among those that you may see.': 'Среди доступных вам корпораций такой нет.',

  'Member list as of': 'Список участников от',
  'Ask for the member list': 'Запросить список участников',
  'Delete the member list': 'Удалить список участников',
  'Delete the member list of {name}, and stop reading it?':
    'Удалить список участников {name} и больше его не запрашивать?',
  'To see who has not registered, ask for the member list. One member of the corporation must then grant an optional scope. They need no role.':
    'Чтобы увидеть, кто не зарегистрировался, запросите список участников. Затем один участник корпорации должен выдать необязательное разрешение. Роли для этого не нужны.',
  'The member list is about to be read.': 'Список участников скоро будет получен.',
  'No token can read the member list. Any member of the corporation can help, by granting the optional scope for it on the page “EVE tokens”.':
    'Ни один токен не может получить список участников. Помочь может любой участник корпорации: нужно выдать необязательное разрешение на странице «Токены EVE».',
  'The member list cannot be read from EVE just now. Muster keeps trying.':
    'Сейчас не удаётся получить список участников из EVE. Muster продолжает попытки.',
  'Member lists are read through the plugin “eve”, which is not installed.':
    'Списки участников запрашиваются через плагин «eve», а он не установлен.',

  'Missing tokens': 'Недостающие токены',
  'Members grant tokens through the plugin “eve”, which is not installed.':
    'Участники выдают токены через плагин «eve», а он не установлен.',
  'No scope is required now, so no token is missing.':
    'Сейчас разрешения не требуются, поэтому недостающих токенов нет.',
  'Every character is asked for {scopes}.': 'У каждого персонажа запрашивается: {scopes}.',
  'Narrow the list': 'Сузить список',
  'A group, or a corporation’s full name': 'Группа или полное название корпорации',
  State: 'Статус',
  Group: 'Группа',
  'Corporation of the main': 'Корпорация основного персонажа',
  All: 'Все',
  'Show all': 'Показать все',
  'What is missing': 'Чего не хватает',
  'No token': 'Нет токена',
  '{count} more': 'ещё {count}',
  'No token is missing.': 'Недостающих токенов нет.',
}
