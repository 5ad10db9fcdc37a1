import {
  eveApi,
  eveConsumerApi,
  ref,
  z,
  type Character,
  type PluginContext,
  type UserQuery,
} from '@muster-auth/sdk'
import { difference, sortBy, uniq } from 'es-toolkit'
import { loadOwnersIn } from '../corporations/accounts.ts'
import { corporationIdSchema } from '../corporations/rosters.ts'
import { readUserBatches } from '../user-batches.ts'

/** Its holders can already see each user's grants. */
export const tokenViewers = { permission: 'users.view' }

export const userIdSchema = z.string().regex(/^\d{1,10}$/)

export const selectionSchema = z.object({
  stateId: ref.state().optional(),
  groupId: ref.group().optional(),
  corporationId: corporationIdSchema.optional().describe('The corporation of the main.'),
})

export type Selection = z.output<typeof selectionSchema>

export interface LackingCharacter {
  readonly character: Character
  readonly hasToken: boolean
  readonly missingScopes: string[]
}

export interface LackingAccount {
  readonly userId: string
  readonly characters: LackingCharacter[]
}

/** Lists the scopes that all members are asked for now. */
export async function listRequiredScopes(context: PluginContext): Promise<string[]> {
  const scopes: string[] = []
  for (const consumer of context.useAll(eveConsumerApi).values()) {
    // Members are not asked for the scopes of a plugin that fails either. The server logs the failure.
    const requests = await consumer.listScopeRequests('en').catch(() => [])
    scopes.push(...requests.flatMap(({ scope, isOptional }) => (isOptional ? [] : scope)))
  }
  context.signal.throwIfAborted()
  return uniq(scopes).toSorted()
}

/** Finds the active accounts that lack a required scope, oldest first. It reads no further than its caller does. */
async function* findLackingAccounts(
  context: PluginContext,
  { stateId, groupId, corporationId }: Selection,
  after?: string,
): AsyncGenerator<LackingAccount> {
  const eve = context.use(eveApi)
  const required = await listRequiredScopes(context)
  if (!eve || required.length === 0) return
  const ids =
    corporationId === undefined ? undefined : uniq([...(await loadOwnersIn(context, corporationId)).values()])
  const query: UserQuery = { stateId, groupId, ids }

  for await (const batch of readUserBatches(context, query, after)) {
    const facts = await context.users.facts(
      batch.flatMap(({ id, isActive }) => (isActive ? id : [])),
      ['characters', 'mainCharacter'],
    )
    const users = batch
      .flatMap(({ id }) => facts.get(id) ?? [])
      .filter(
        ({ mainCharacter }) => corporationId === undefined || mainCharacter?.corporation.id === corporationId,
      )
    const grants = await eve.getGrants(users.flatMap(({ characters }) => characters.map(({ id }) => id)))
    for (const { id: userId, characters, mainCharacter } of users) {
      const lacking = sortBy(characters, [({ id }) => id !== mainCharacter?.id, 'name'])
        .map((character) => ({
          character,
          hasToken: grants.has(character.id),
          missingScopes: difference(required, grants.get(character.id)?.scopes ?? []),
        }))
        .filter(({ missingScopes }) => missingScopes.length > 0)
      if (lacking.length > 0) yield { userId, characters: lacking }
    }
  }
}

export async function listLackingAccounts(
  context: PluginContext,
  { after, limit = Infinity, ...selection }: Selection & { after?: string | undefined; limit?: number },
): Promise<LackingAccount[]> {
  const accounts: LackingAccount[] = []
  for await (const account of findLackingAccounts(context, selection, after)) {
    if (accounts.push(account) >= limit) break
  }
  return accounts
}
