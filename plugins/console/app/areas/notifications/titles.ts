import { useLanguage } from '../../i18n/language.tsx'
import { usePluginText } from '../../i18n/plugins.ts'

type RussianTitle = readonly [kind: string, title: RegExp, translation: string]

/** How the title of each kind of hold begins. The more specific beginning comes first. */
const HOLD_SUBJECTS = [
  ['removals_held', 'Removals from the state', 'Исключения из статуса «$1»'],
  ['removals_held', 'Removals from', 'Исключения из «$1»'],
  ['removals_held', 'Missing accounts on', 'Пропавшие учётные записи в $1'],
  ['additions_held', 'Additions to the state', 'Переводы в статус «$1»'],
  ['additions_held', 'Additions to', 'Добавления в группу «$1»'],
  ['additions_held', 'New permissions for the state', 'Новые права статуса «$1»'],
  ['additions_held', 'New permissions for', 'Новые права группы «$1»'],
  ['sync_held', 'Changes from', 'Изменения из $1'],
] as const

/**
 * Notifications are stored in English. Each row has a kind, a pattern for the server's title, and the Russian
 * title.
 */
const RUSSIAN_TITLES: readonly RussianTitle[] = [
  ['group_joined', /^You are now in (.+)$/, 'Теперь вы в группе «$1»'],
  ['group_left', /^You are no longer in (.+)$/, 'Вы больше не в группе «$1»'],
  ['grace_started', /^You are about to lose your place in (.+)$/, 'Вы можете потерять место в группе «$1»'],
  ['group_request_made', /^(.+?) asks to join (.+)$/, '$1 хочет вступить в группу «$2»'],
  ['group_request_made', /^(.+?) asks to leave (.+)$/, '$1 хочет выйти из группы «$2»'],
  ['group_request_rejected', /^Your request to join (.+) was rejected$/, 'Заявка в группу «$1» отклонена'],
  ['group_request_rejected', /^Your request to leave (.+) was rejected$/, 'Выход из группы «$1» отклонён'],
  ...HOLD_SUBJECTS.flatMap(([kind, subject, translation]): RussianTitle[] => [
    [kind, new RegExp(`^${subject} (.+) are held$`), `${translation} ждут решения`],
    ['hold_reminder', new RegExp(`^${subject} (.+) are still held$`), `${translation} всё ещё ждут решения`],
  ]),
  ['alt_removal_requested', /^(.+?) asks to remove the alt (.+)$/, '$1 просит убрать персонажа $2'],
  [
    'alt_removal_approved',
    /^Your request to remove (.+) was approved$/,
    'Заявка на удаление персонажа $1 одобрена',
  ],
  [
    'alt_removal_rejected',
    /^Your request to remove (.+) was rejected$/,
    'Заявка на удаление персонажа $1 отклонена',
  ],
  ['login_method_added', /^Your account has a new way to log in$/, 'Добавлен новый способ входа'],
  ['handler_stuck', /^The event handler (.+) is stuck$/, 'Обработчик событий $1 застрял'],
  [
    'webhook_endpoint_stopped',
    /^The webhook endpoint (.+) was stopped$/,
    'Получатель вебхуков «$1» отключён',
  ],
  [
    'webhook_events_lost',
    /^The webhook endpoint (.+) may have missed events$/,
    'Получатель вебхуков «$1» мог пропустить события',
  ],
  ['disk_space_low', /^The disk is nearly full$/, 'На диске заканчивается место'],
  ['backup_failed', /^The daily backup failed$/, 'Не удалось создать ежедневную резервную копию'],
  ['group_ambiguous', /^Several groups in the directory are named (.+)$/, 'В каталоге несколько групп «$1»'],
  ['character_lost', /^(.+) was removed$/, 'Персонаж $1 убран'],
  ['service_account_removed', /^Your (.+) account was removed$/, 'Ваша учётная запись в $1 удалена'],
  ['service_password_needed', /^Your (.+) account needs a new password$/, 'Для $1 нужен новый пароль'],
  ['service_username_changed', /^Your (.+) username has changed$/, 'Ваше имя в $1 изменилось'],
]

/** Returns a function that translates a notification's title. A title without a translation stays unchanged. */
export function useNotificationTitle(): (notification: { kind: string; title: string }) => string {
  const language = useLanguage()
  const pluginText = usePluginText()
  return ({ kind, title }) => {
    const known =
      language === 'ru' && RUSSIAN_TITLES.find(([each, pattern]) => each === kind && pattern.test(title))
    return known ? title.replace(known[1], known[2]) : pluginText(title)
  }
}
