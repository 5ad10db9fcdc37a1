import type { Message, Plugin, PluginContext } from '@muster-auth/sdk'

/** Finds a plugin's translations for a language. If the plugin has none for `pt-BR`, it falls back to `pt`. */
export function findTranslations(
  { translations = {} }: Plugin,
  language: string,
): Map<string, string> | undefined {
  const fullTag = language.toLowerCase()
  const findByTag = (wanted: string | undefined) =>
    Object.entries(translations).find(([tag]) => tag.toLowerCase() === wanted)?.[1]
  const found = findByTag(fullTag) ?? findByTag(fullTag.split('-', 1)[0])
  return found && new Map(Object.entries(found))
}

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

export const createTranslator =
  (plugin: Plugin): PluginContext['translate'] =>
  (language, key, values) =>
    formatMessage({ key, values }, findTranslations(plugin, language))
