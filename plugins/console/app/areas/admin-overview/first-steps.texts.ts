import { defineTexts } from '../../i18n/texts.ts'

export const texts = defineTexts({
  en: {
    title: 'Bring in your community',
    intro: 'You are the only user so far. There are two ways to go on.',
    importTitle: 'Import from Alliance Auth',
    importHint:
      'Users, characters, states, groups, filters and service accounts come along. Export them as docs/alliance-auth.md describes, and run this on the server:',
    command: 'Command',
    importNext: 'It prints a report and saves nothing. Run it again without --dry-run to import.',
    loginTitle: 'Set up a login',
    loginHint: (backends: string) =>
      `The logins on offer now: ${backends}. For EVE Online, put this into muster.config.ts and restart:`,
    loginNext: 'docs/eve.md has the steps, and docs/backends.md the other logins, such as LDAP.',
    byHand: 'Or start by hand:',
    users: 'Add users',
    states: 'Set up states',
    smartGroup: 'Make a smart group',
  },
  ru: {
    title: 'Пригласите своё сообщество',
    intro: 'Пока вы единственный пользователь. Дальше есть два пути.',
    importTitle: 'Импорт из Alliance Auth',
    importHint:
      'Переносятся пользователи, персонажи, статусы, группы, фильтры и учётные записи сервисов. Выгрузите их, как описано в docs/alliance-auth.md, и выполните на сервере:',
    command: 'Команда',
    importNext: 'Команда покажет отчёт и ничего не сохранит. Для импорта повторите её без --dry-run.',
    loginTitle: 'Настройка входа',
    loginHint: (backends) =>
      `Сейчас доступны способы входа: ${backends}. Для EVE Online добавьте это в muster.config.ts и перезапустите сервер:`,
    loginNext: 'Подробности — в docs/eve.md, а другие способы входа, например LDAP, — в docs/backends.md.',
    byHand: 'Или начните вручную:',
    users: 'Добавить пользователей',
    states: 'Настроить статусы',
    smartGroup: 'Создать умную группу',
  },
})
