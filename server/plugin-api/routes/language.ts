import type { Plugin } from '@muster-auth/sdk'
import type { Context } from '../../platform/graphql/context.ts'
import { findTranslations } from '../translations.ts'

/** The language in which a plugin can best answer a caller. Browsers list theirs in the order of preference. */
export async function chooseLanguage({ app, actor, caller }: Context, plugin: Plugin): Promise<string> {
  if (!plugin.translations) return 'en'
  const user =
    actor.userId === null
      ? null
      : await app.db.prisma.user.findUnique({ where: { id: actor.userId }, select: { language: true } })
  const accepted = caller.headers.get('accept-language')?.match(/(?<=^|,)\s*[a-z-]+/gi) ?? []
  const preferred = [user?.language ?? '', ...accepted].map((language) => language.trim())
  return preferred.find((language) => /^en\b/i.test(language) || findTranslations(plugin, language)) ?? 'en'
}
