import { defineUserField, entity, z } from '@muster-auth/sdk'
import type { ToEveContext } from '../context.ts'
import { listRequestedScopes, loadOverviews, SCOPE_STATUSES } from './overview.ts'

const scopeState = z
  .object({
    scope: z.string().describe("ESI's name for it."),
    reasons: z.array(z.string()).describe('Why it is asked for. The list is empty if it no longer is.'),
    isRequired: z.boolean().describe('Whether all members are asked for it, and not only volunteers.'),
    status: z.enum(SCOPE_STATUSES).meta({
      title: 'EveScopeStatus',
      description: '`UNUSABLE` means that its token has stopped working, and that a new grant is needed.',
    }),
  })
  .meta({ title: 'EveScope', description: 'A scope that is asked for or granted.' })

const characterScopes = z
  .object({ character: entity.character(), scopes: z.array(scopeState) })
  .meta({ title: 'EveGrant', description: 'What is asked of a character, and what is granted.' })

export const createGrantsField = (toEveContext: ToEveContext) =>
  defineUserField({
    name: 'eveGrants',
    description: "The scopes of each of the user's characters, the main first.",
    input: z.object({ language: z.string().max(16).default('en').describe('The language of the reasons.') }),
    output: z.array(characterScopes),
    async resolve(userIds, given, { language }) {
      const context = toEveContext(given)
      const overviews = await loadOverviews(context, userIds, await listRequestedScopes(context, language))
      return new Map(
        overviews
          .entries()
          .map(([userId, own]) => [
            userId,
            own.map(({ character, scopes }) => ({ character: character.id, scopes })),
          ]),
      )
    },
  })
