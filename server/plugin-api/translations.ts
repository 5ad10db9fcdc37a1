import type { Plugin, PluginContext } from '@muster-auth/sdk'
import { formatMessage } from '../platform/message.ts'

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

export const createTranslator =
  (plugin: Plugin): PluginContext['translate'] =>
  (language, key, values) =>
    formatMessage({ key, values }, findTranslations(plugin, language))
