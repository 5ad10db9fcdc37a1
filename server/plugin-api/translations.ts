import type { Plugin, PluginContext } from '@muster-auth/sdk'
import type { Context } from '../platform/graphql/context.ts'
import { usersById } from '../platform/graphql/user-loader.ts'
import { formatMessage } from '../platform/message.ts'

type Translated = Pick<Plugin, 'translations'>

/** Finds a plugin's translations for a language. If the plugin has none for `pt-BR`, it falls back to `pt`. */
export function findTranslations(
  { translations = {} }: Translated,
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
  (language, key, values) => {
    const translations = findTranslations(plugin, language)
    return formatMessage({ key, values }, (text) => translations?.get(text), Infinity)
  }

/**
 * Chooses the first language that any of the plugins supports: the user's own setting, and then the browser's
 * languages, which it lists in order of preference.
 */
export async function chooseLanguage(
  { app, actor, caller }: Context,
  plugins: readonly Translated[],
): Promise<string> {
  if (!plugins.some(({ translations }) => translations)) return 'en'
  const user = actor.userId === null ? undefined : await app.db.load(usersById, actor.userId)
  const accepted = caller.headers.get('accept-language')?.match(/(?<=^|,)\s*[a-z-]+/gi) ?? []
  const preferred = [user?.language ?? '', ...accepted].map((language) => language.trim())
  const isSupported = (language: string) =>
    /^en\b/i.test(language) || plugins.some((plugin) => findTranslations(plugin, language))
  return preferred.find(isSupported) ?? 'en'
}
