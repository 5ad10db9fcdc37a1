import type { TranslatableText } from '../platform/message.ts'
import { readPluginMessage } from '../platform/plugins/read-message.ts'

/** A button with which a user can put a filter's result right, as the server reads it. */
export interface ResultFix {
  readonly label: TranslatableText
  readonly url: string
}

const MAX_URL_LENGTH = 2000

/** Browsers drop tabs and read a backslash as a slash, which could turn a path into the address of another site. */
const isSafeUrl = (url: string): boolean =>
  url.length <= MAX_URL_LENGTH &&
  !/[\\\p{Cc}]/u.test(url) &&
  (/^\/(?!\/)/.test(url) || (/^https?:\/\//i.test(url) && URL.canParse(url)))

/** Copies what a plugin has given as a fix. A plugin may be untyped JavaScript, so this throws if it is malformed. */
export function readPluginFix(given: unknown, pluginId: string): ResultFix | undefined {
  if (given == null) return undefined
  const { label: givenLabel, url }: { label?: unknown; url?: unknown } = Object(given)
  const label = readPluginMessage(givenLabel, pluginId)
  if (label === '') throw new TypeError('A fix needs a label')
  if (typeof url !== 'string' || !isSafeUrl(url)) {
    throw new TypeError(
      `The url of a fix must be a path on this server or an http or https URL, with at most ${MAX_URL_LENGTH} characters`,
    )
  }
  return { label, url }
}
