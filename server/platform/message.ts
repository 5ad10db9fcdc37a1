// Texts that are written now and translated later, when it is known who reads them.

/** The SDK's `Message`, together with the plugin whose translations apply to it. */
export interface OwnedMessage {
  readonly key: string
  readonly values?: Readonly<Record<string, MessageValue>> | undefined
  /** Without this, a message belongs to the owner of the message that contains it, or else to the server. */
  readonly pluginId?: string | undefined
}

export type MessageValue = TranslatableText | number | readonly TranslatableText[]

/** A string is finished text. It may come from a user, so it is never used as a key or as a template. */
export type TranslatableText = string | OwnedMessage

/** A template can repeat a value, so that a small message could otherwise become a huge text. */
export const MAX_TEXT_LENGTH = 200_000

/** Makes one of the server's own messages. The key must be a literal that is listed in `messages/ru.ts`. */
export const translatable = (key: string, values?: OwnedMessage['values']): OwnedMessage =>
  values ? { key, values } : { key }

export const toMessage = (text: TranslatableText): OwnedMessage =>
  typeof text === 'string' ? { key: '{text}', values: { text } } : text

/** Puts whole texts one after another. The key has no words, so it needs no translation. */
export function joinTexts(texts: readonly TranslatableText[], separator: string): TranslatableText {
  if (texts.length <= 1) return texts[0] ?? ''
  const key = texts.map((_, index) => `{${index}}`).join(separator)
  return { key, values: Object.fromEntries(texts.entries()) }
}

/** Writes a text out. It is in English wherever `translate` gives no translation. */
export function formatMessage(
  text: TranslatableText,
  translate?: (key: string, pluginId: string | undefined) => string | undefined,
  maxLength = MAX_TEXT_LENGTH,
): string {
  let room = maxLength
  function format(value: MessageValue, owner: string | undefined): string {
    if (room < 0) return ''
    if (typeof value !== 'object') {
      room -= String(value).length
      return String(value)
    }
    if (!('key' in value)) return value.map((item) => format(item, owner)).join(', ')
    const { key, values, pluginId = owner } = value
    const template = translate?.(key, pluginId) ?? key
    room -= template.length
    if (!values) return template
    return template.replaceAll(/\{(\w+)\}/g, (placeholder, name: string) =>
      Object.hasOwn(values, name) ? format(values[name] ?? '', pluginId) : placeholder,
    )
  }
  const formatted = format(text, undefined)
  return room < 0 ? `${formatted.slice(0, maxLength).toWellFormed()}…` : formatted
}
