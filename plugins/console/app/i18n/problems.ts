import type { Problem } from '../api/request.ts'
import { useLanguage } from './language.tsx'
import { usePluginText } from './plugins.ts'
import { RUSSIAN_PROBLEMS } from './problems.ru.ts'

/**
 * Texts for codes that arrive without a message (as after a redirect), or with a message that is meant for
 * programmers.
 */
const ENGLISH_PROBLEMS: Readonly<Record<string, string>> = {
  account_inactive: 'This account is deactivated.',
  already_linked: 'Your account is linked to another identity there. Unlink that first.',
  backend_unavailable: 'The login service does not answer. Try again later.',
  blank: 'Fill this in.',
  character_unproven: 'That character is on another account. Log in to that one, or ask an admin.',
  discord_banned: 'You are banned from this Discord server.',
  discord_not_authorized: 'Discord did not confirm the link. Start again.',
  discord_server_limit: 'You are in too many Discord servers.',
  external_id_unique: 'That account belongs to another user.',
  forbidden: 'You do not have the permission for this.',
  identity_taken: 'That identity belongs to another account.',
  internal_error: 'Something went wrong in the server. Its log has the details.',
  invalid_credentials: 'The login was not accepted.',
  no_pending_login: 'This login was begun in another browser, or has expired. Log in again.',
  invalid_state: 'This was begun in another browser, or has expired. Start again.',
  login_cancelled: 'The login was cancelled.',
  no_access: 'You do not have access to this service.',
  no_account: 'You have no account here. Ask an admin for one.',
  not_main_character: 'Only your main character can log in. Log in again, and pick your main.',
  recent_login_required: 'Confirm your password or log in again, and then repeat this.',
  service_unavailable: 'The service cannot be reached. Try again later.',
  too_many_attempts: 'Too many attempts. Try again later.',
  unauthenticated: 'Your session has ended. Log in again.',
  unreachable: 'The server does not answer. Check your connection and try again.',
  wrong_character: 'You picked another character at EVE, so nothing was granted. Start again.',
}

const FALLBACK_TEXT = { en: 'That did not work.', ru: 'Не получилось.' }

/**
 * Returns a function that translates a problem by its code. A problem with an unknown code keeps the server's
 * message.
 */
export function useProblemText(): (problem: Problem) => string {
  const language = useLanguage()
  const pluginText = usePluginText()
  return ({ code, message, field }) => {
    // The message of `blank` names the API's input fields, so it is shown only if it offers a choice between
    // fields.
    const isTechnical =
      code === 'blank' ? !message.includes(' or ') : /^(forbidden|unauthenticated)$/.test(code)
    const detail = field && message.startsWith(`${field}: `) ? message.slice(field.length + 2) : message
    if (language === 'en') {
      const text = Object.hasOwn(ENGLISH_PROBLEMS, code) ? ENGLISH_PROBLEMS[code] : undefined
      return (isTechnical ? text : detail) || (text ?? FALLBACK_TEXT.en)
    }
    if (pluginText(detail) !== detail) return pluginText(detail)
    const text = Object.hasOwn(RUSSIAN_PROBLEMS, code) ? RUSSIAN_PROBLEMS[code] : undefined
    return (typeof text === 'function' ? text(detail) : text) ?? (detail || FALLBACK_TEXT.ru)
  }
}
