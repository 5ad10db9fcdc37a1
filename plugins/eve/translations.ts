export const translations = {
  ru: {
    'Logs people in with EVE Online, keeps their characters’ affiliations current, and holds their tokens.':
      'Вход через EVE Online, обновление принадлежности персонажей и хранение их токенов.',
    'EVE tokens': 'Токены EVE',
    'Sold EVE characters': 'Проданные персонажи EVE',
    // The reasons of other plugins come in both languages, and this picks one.
    '{english}': '{russian}',
    Character: 'Персонаж',
    Scope: 'Разрешение',
    Why: 'Зачем',
    Status: 'Статус',
    Granted: 'Выдано',
    Missing: 'Не выдано',
    'Not working': 'Не работает',
    Grant: 'Выдать',
    'Grant (optional)': 'Выдать (по желанию)',
    Revoke: 'Отозвать',
    'Add a character and grant': 'Добавить персонажа и выдать',
    'See why scopes are asked for': 'Зачем нужны разрешения',
    'It is no longer asked for.': 'Больше не запрашивается.',
    'To notice if the character is sold.': 'Чтобы заметить продажу персонажа.',
    'The admins of this server ask for it.': 'Его запрашивают администраторы этого сервера.',
    'This server asks for no data of your characters.': 'Этот сервер не запрашивает данных ваших персонажей.',
    'A scope lets this server read one kind of data about a character from EVE. You grant scopes at EVE’s own login, for one character at a time, and you can revoke them at any time.':
      'Разрешение позволяет этому серверу читать из EVE один вид данных о персонаже. Разрешения выдаются на странице входа EVE, отдельно для каждого персонажа, и их можно отозвать в любой момент.',
    'A token of this character has stopped working. Grant its scopes again.':
      'Токен этого персонажа перестал работать. Выдайте разрешения заново.',
    'Revoke all that you have granted for {name}? You may lose groups that depend on it.':
      'Отозвать все разрешения персонажа {name}? Вы можете лишиться групп, которые от них зависят.',
    'That character is not on your account.': 'Этого персонажа нет в вашей учётной записи.',
    'This server does not ask for one of these scopes.': 'Одно из этих разрешений сервер не запрашивает.',
    'This server requires no scopes.': 'Этот сервер не требует разрешений.',
    'EVE refuses a token of {names}': 'EVE не принимает токен: {names}',
    'EVE refuses a token of {names}. No imported token has worked yet. They work only with the EVE application of Alliance Auth, so check clientId and clientSecret before you approve.':
      'EVE не принимает токен: {names}. Ни один импортированный токен ещё не сработал. Они работают только с приложением EVE от Alliance Auth, поэтому перед одобрением проверьте clientId и clientSecret.',
    'This is a trial. Tokens are kept, but new data comes from EVE only for a few minutes after a grant. If you revoke a token here, EVE is not told.':
      'Идёт пробный запуск. Токены сохраняются, но новые данные приходят из EVE лишь несколько минут после выдачи. Если отозвать токен здесь, EVE об этом не узнает.',
    'EVE reports another owner for {names}': 'EVE сообщает о другом владельце: {names}',
    'An EVE token has stopped working': 'Токен EVE перестал работать',
    'EVE no longer accepts the token of {names}. This happens when you revoke it at EVE or change your EVE password. Grant it again on the page “EVE tokens”, or you may lose groups.':
      'EVE больше не принимает токен: {names}. Так бывает, если отозвать его в EVE или сменить пароль EVE. Выдайте его заново на странице «Токены EVE», иначе вы можете лишиться групп.',
    'one of your characters': 'один из ваших персонажей',
  },
}
