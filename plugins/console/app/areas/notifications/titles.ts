import { useLanguage } from '../../i18n/language.tsx'
import { usePluginText } from '../../i18n/plugins.ts'

/**
 * Notifications are stored in English. Each row has a kind, a pattern for the server's title, and the Russian
 * title.
 */
const RUSSIAN_TITLES: readonly (readonly [kind: string, title: RegExp, translation: string])[] = [
  ['group_joined', /^You are now in (.+)$/, 'Теперь вы в группе «$1»'],
  ['group_left', /^You are no longer in (.+)$/, 'Вы больше не в группе «$1»'],
  ['grace_started', /^You are about to lose your place in (.+)$/, 'Вы можете потерять место в группе «$1»'],
  ['group_request_made', /^(.+?) asks to join (.+)$/, '$1 хочет вступить в группу «$2»'],
  ['group_request_made', /^(.+?) asks to leave (.+)$/, '$1 хочет выйти из группы «$2»'],
  ['group_request_rejected', /^Your request to join (.+) was rejected$/, 'Заявка в группу «$1» отклонена'],
  ['group_request_rejected', /^Your request to leave (.+) was rejected$/, 'Выход из группы «$1» отклонён'],
  ['removals_held', /^Removals from the state (.+) are held$/, 'Исключения из статуса «$1» отложены'],
  ['removals_held', /^Removals from (.+) are held$/, 'Исключения из группы «$1» отложены'],
  ['login_method_added', /^Your account has a new way to log in$/, 'Добавлен новый способ входа'],
  ['character_lost', /^(.+) was removed$/, 'Персонаж $1 убран'],
  ['service_account_removed', /^Your (.+) account was removed$/, 'Ваша учётная запись в $1 удалена'],
  ['service_password_needed', /^Your (.+) account needs a new password$/, 'Для $1 нужен новый пароль'],
  ['service_username_changed', /^Your (.+) username has changed$/, 'Ваше имя в $1 изменилось'],
  ['sync_held', /^The sync with (.+) was stopped$/, 'Синхронизация с $1 остановлена'],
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
