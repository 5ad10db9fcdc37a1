import type { Message } from '@muster-auth/sdk'

/** Writes a message in a language. Text without a translation stays in English. */
export function formatMessage(
  { key, values = {} }: Message,
  translations?: ReadonlyMap<string, string>,
): string {
  const format = (value: NonNullable<Message['values']>[string]): string => {
    if (typeof value !== 'object') return String(value)
    return 'key' in value ? formatMessage(value, translations) : value.map(format).join(', ')
  }
  return (translations?.get(key) ?? key).replaceAll(/\{(\w+)\}/g, (placeholder, name: string) =>
    Object.hasOwn(values, name) ? format(values[name] ?? '') : placeholder,
  )
}
