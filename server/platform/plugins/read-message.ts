import {
  formatMessage,
  MAX_TEXT_LENGTH,
  type MessageValue,
  type OwnedMessage,
  type TranslatableText,
} from '../message.ts'

const MAX_DEPTH = 8
/** A message is stored with each move that it explains, so only the English of a larger message is kept. */
const MAX_TRANSLATABLE_SIZE = 10_000

/**
 * Copies what a plugin has given as a message, so that no code of the plugin runs when the copy is read. A plugin may
 * be untyped JavaScript, so this throws if the value is malformed, too deep or too large.
 */
export function readPluginMessage(given: unknown, pluginId: string): TranslatableText {
  if (given == null || given === '') return ''
  if (typeof given === 'string')
    return given.length > MAX_TRANSLATABLE_SIZE ? formatMessage(given) : { key: given, pluginId }

  let size = 0
  function count(text: string): string {
    size += text.length + 1
    if (size > MAX_TEXT_LENGTH)
      throw new RangeError(`The keys and values of a message may have at most ${MAX_TEXT_LENGTH} characters`)
    return text
  }

  function copyMessage(message: unknown, depth: number): OwnedMessage {
    if (depth > MAX_DEPTH) throw new RangeError(`Messages may be nested at most ${MAX_DEPTH} deep`)
    const { key, values }: { key?: unknown; values?: unknown } = Object(message)
    if (typeof key !== 'string') throw new TypeError('Expected a string, or a message with a key')
    if (values == null) return { key: count(key) }
    const entries = Object.entries(values).map(
      ([name, value]) => [count(name), copyValue(value, depth)] as const,
    )
    return { key: count(key), values: Object.fromEntries(entries) }
  }

  function copyValue(value: unknown, depth: number): MessageValue {
    if (typeof value === 'number' && Number.isFinite(value)) return value
    return Array.isArray(value) ? Array.from(value, (item) => copyText(item, depth)) : copyText(value, depth)
  }

  const copyText = (value: unknown, depth: number): TranslatableText =>
    typeof value === 'object' && value !== null ? copyMessage(value, depth + 1) : count(String(value))

  const message = { ...copyMessage(given, 1), pluginId }
  return size > MAX_TRANSLATABLE_SIZE ? formatMessage(message) : message
}
