export const translations = {
  ru: {
    Filters: 'Фильтры',
    'Filters on affiliations, groups, states and service accounts, and expressions of them.':
      'Фильтры по принадлежности, группам, статусам и учётным записям сервисов, а также выражения из них.',

    'Character in corporation': 'Персонаж в корпорации',
    'Any character, the main, or every character is in one of the listed corporations.':
      'Любой персонаж, основной или все персонажи состоят в одной из указанных корпораций.',
    Corporations: 'Корпорации',
    'Character in alliance': 'Персонаж в альянсе',
    'Any character, the main, or every character is in one of the listed alliances.':
      'Любой персонаж, основной или все персонажи состоят в одном из указанных альянсов.',
    Alliances: 'Альянсы',
    'Character in faction': 'Персонаж во фракции',
    'Any character, the main, or every character is in one of the listed factions.':
      'Любой персонаж, основной или все персонажи состоят в одной из указанных фракций.',
    Factions: 'Фракции',
    'Characters that must be in one': 'Какие персонажи должны там состоять',
    any: 'Любой',
    main: 'Основной',
    all: 'Все',
    one: 'Ровно один',

    'In group': 'В группе',
    'The user is in at least one of the listed groups.':
      'Пользователь состоит хотя бы в одной из указанных групп.',
    Groups: 'Группы',
    'In state': 'В статусе',
    'The user is in one of the listed states.': 'У пользователя один из указанных статусов.',
    States: 'Статусы',
    'Has a service account': 'Есть учётная запись сервиса',
    'The user has an account on a service.': 'У пользователя есть учётная запись в сервисе.',
    Service: 'Сервис',

    Expression: 'Выражение',
    'All, any or exactly one of other filters pass. Expressions can be nested.':
      'Выполняются все другие фильтры, любой из них или ровно один. Выражения можно вкладывать друг в друга.',
    'Filters that must pass': 'Какие фильтры нужно пройти',
    '"One" means exactly one.': '«Ровно один» не пропускает тех, кто прошёл два и больше.',

    Negate: 'Отрицание',
    'Pass those who would fail, and fail those who would pass.':
      'Пропускать тех, кто не прошёл бы, и не пропускать тех, кто прошёл бы.',
    'Exempt corporations': 'Корпорации-исключения',
    'Exempt alliances': 'Альянсы-исключения',
    'A user whose main is in one of these passes, or fails if the filter is negated.':
      'Тот, чей основной персонаж состоит здесь, проходит фильтр, а при отрицании не проходит.',

    '{others} or {last}': '{others} или {last}',
    'Needs a character in {names}': 'Нужен персонаж в {names}',
    'Must have no character in {names}': 'Не должно быть персонажей в {names}',
    'Needs a main character in {names}': 'Нужен основной персонаж в {names}',
    'Must not have a main character in {names}': 'Не должно быть основного персонажа в {names}',
    'Needs at least one character, and every character must be in {names}':
      'Нужен хотя бы один персонаж, и каждый персонаж должен состоять в {names}',
    'Needs a character that is not in {names}, or no characters at all':
      'Проходят все, кроме тех, у кого есть персонажи и каждый из них состоит в {names}',
    '{requirement}. A user whose main character is in {names} always passes, and a user without a main character always fails':
      '{requirement}. Тот, чей основной персонаж состоит в {names}, проходит всегда, а пользователь без основного персонажа не проходит никогда',
    '{requirement}. A user whose main character is in {names} always fails, and a user without a main character always passes':
      '{requirement}. Тот, чей основной персонаж состоит в {names}, не проходит никогда, а пользователь без основного персонажа проходит всегда',
    'Must be in the group {names}': 'Нужно состоять в группе {names}',
    'Must not be in the group {names}': 'Нельзя состоять в группе {names}',
    'Must be in a listed group, but no group is listed':
      'Нужно состоять в одной из указанных групп, но ни одна группа не указана',
    'Must not be in a listed group, and no group is listed':
      'Нельзя состоять в указанных группах, но ни одна группа не указана',
    'Needs the state {names}': 'Нужен статус {names}',
    'Must not have the state {names}': 'Нельзя иметь статус {names}',
    'Needs an account on {service}': 'Нужна учётная запись в {service}',
    'Must have no account on {service}': 'Не должно быть учётной записи в {service}',
    'Must pass all of these filters: {filters}': 'Нужно пройти все эти фильтры: {filters}',
    'Must fail at least one of these filters: {filters}':
      'Нужно не пройти хотя бы один из этих фильтров: {filters}',
    'Must pass at least one of these filters: {filters}':
      'Нужно пройти хотя бы один из этих фильтров: {filters}',
    'Must fail all of these filters: {filters}': 'Нельзя пройти ни один из этих фильтров: {filters}',
    'Must pass exactly one of these filters: {filters}':
      'Нужно пройти ровно один из этих фильтров: {filters}',
    'Must pass either none or more than one of these filters: {filters}':
      'Нужно либо не пройти ни одного, либо пройти больше одного из этих фильтров: {filters}',

    'No characters': 'Нет персонажей',
    'No main character': 'Нет основного персонажа',
    '{character} is in {organization}': '{character} состоит в {organization}',
    '{character} is in no corporation': '{character} не состоит в корпорации',
    '{character} is in no alliance': '{character} не состоит в альянсе',
    '{character} is in no faction': '{character} не состоит во фракции',
    'Exempt: {character} is in {organization}': 'Исключение: {character} состоит в {organization}',
    'In {groups}': 'Состоит в {groups}',
    'In none of the listed groups': 'Не состоит ни в одной из указанных групп',
    'State is {state}': 'Статус: {state}',
    'Has an account on {service}': 'Есть учётная запись в {service}',
    'No account on {service}': 'Нет учётной записи в {service}',
    '{filter}: passed': '{filter}: пройден',
    '{filter}: passed ({times} times)': '{filter}: пройден (повторов: {times})',
    '{filter}: failed': '{filter}: не пройден',
    '{filter}: failed ({times} times)': '{filter}: не пройден (повторов: {times})',
    '{filter}: data is missing': '{filter}: не хватает данных',
    '{filter}: data is missing ({times} times)': '{filter}: не хватает данных (повторов: {times})',
    '{filter}: unknown': '{filter}: неизвестно',
    '{filter}: unknown ({times} times)': '{filter}: неизвестно (повторов: {times})',
  },
}
