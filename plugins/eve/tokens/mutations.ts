import {
  defineMutation,
  entity,
  Refusal,
  z,
  type Caller,
  type MutationDefinition,
  type PluginContext,
} from '@muster-auth/sdk'
import { uniq } from 'es-toolkit'
import type { ToEveContext } from '../context.ts'
import { listScopesToAsk } from './grant-flow.ts'
import { listRequestedScopes } from './overview.ts'
import { dropTokens } from './store.ts'
import { loadTokens } from './token.ts'

/** The flow's data is bounded, and this many of ESI's longest names fit into it. */
const MAX_OPTIONAL_SCOPES = 15

export type TokenMutations = Readonly<Record<'beginGrant' | 'revoke', MutationDefinition>>

async function assertOwner(
  { characters, caller }: PluginContext & { caller: Caller },
  id: string,
): Promise<void> {
  if ((await characters.owners([id])).get(id) !== caller.userId)
    throw new Refusal({
      field: 'characterId',
      code: 'not_found',
      message: 'That character is not on your account.',
    })
}

export const createTokenMutations = (toEveContext: ToEveContext): TokenMutations => ({
  beginGrant: defineMutation({
    name: 'beginEveGrant',
    description:
      'Starts to grant the required scopes for a character of the caller, who needs a session. Send the browser to `redirectTo`.',
    guard: {},
    input: z.object({
      characterId: entity
        .character()
        .optional()
        .describe(
          'Without it, the character that is picked at EVE is added to the account, which needs a recent login.',
        ),
      optionalScopes: z
        .array(z.string())
        .max(MAX_OPTIONAL_SCOPES)
        .optional()
        .describe('The optional scopes to grant too.'),
      next: z.string().optional().describe('Where to end up. A foreign site is ignored.'),
    }),
    output: z.object({ redirectTo: z.string() }),
    async resolve({ characterId, optionalScopes = [], next }, context) {
      if (characterId !== undefined) await assertOwner(context, characterId)
      const eveContext = toEveContext(context)
      const requested = await listRequestedScopes(eveContext)
      if (!optionalScopes.every((wanted) => requested.some(({ scope }) => scope === wanted))) {
        const message = 'This server does not ask for one of these scopes.'
        throw new Refusal({ field: 'optionalScopes', code: 'invalid', message })
      }
      const data = { ...(characterId && { characterId }), optionalScopes: uniq(optionalScopes) }
      if ((await listScopesToAsk(eveContext, data)).length === 0)
        throw new Refusal({ code: 'nothing_to_grant', message: 'This server requires no scopes.' })
      const allowsOlderLogin = characterId !== undefined
      return { redirectTo: await context.session.beginLink('eve', { next, data, allowsOlderLogin }) }
    },
  }),

  revoke: defineMutation({
    name: 'revokeEveTokens',
    description:
      'Takes back all the scopes of a character of the caller at once. EVE is told in the background.',
    guard: {},
    input: z.object({ characterId: entity.character() }),
    output: z.object({}),
    resolve: ({ characterId }, context) =>
      context.transaction(async () => {
        await assertOwner(context, characterId)
        await dropTokens(toEveContext(context), await loadTokens(context, { characterIds: [characterId] }))
        return {}
      }),
  }),
})
