// What members lose on EVE's word. The check decides when a fault becomes a loss that is due, and the brake when it happens.
import { defineLoss, type LossDefinition, type Message, type PluginContext } from '@muster-auth/sdk'
import { uniq } from 'es-toolkit'
import type { EveContext, ToEveContext } from '../context.ts'
import { areImportedTokensRefused, OTHER_APPLICATION_HINT } from './application.ts'
import { dropTokens } from './store.ts'
import { filterOwned, type Fault, type Token } from './token.ts'

/** More users than this get one common text, because a text for each would keep the transaction open for too long. */
const MAX_PERSONAL_NOTICES = 100

type DueToken = Pick<Token, 'id' | 'characterId' | 'userId' | 'newOwnerHash'>

async function loadDueTokens(
  context: PluginContext,
  fault: Fault,
  userIds?: readonly string[],
): Promise<DueToken[]> {
  const tokens = await context.sql<DueToken>`
    SELECT id, character_id AS "characterId", user_id AS "userId", new_owner_hash AS "newOwnerHash" FROM tokens
    WHERE fault = ${fault} AND is_loss_due AND (${userIds}::text[] IS NULL OR user_id = ANY(${userIds}))`
  return filterOwned(context, tokens)
}

/** Returns the names of the tokens' characters, by user id. */
async function loadNames(
  { characters }: PluginContext,
  tokens: readonly DueToken[],
): Promise<Map<string, string[]>> {
  const ids = uniq(tokens.map(({ characterId }) => characterId))
  const names = new Map((await characters.list({ ids, limit: ids.length })).map(({ id, name }) => [id, name]))
  const byUser = Map.groupBy(tokens, ({ userId }) => userId).entries()
  return new Map(
    byUser.map(([userId, own]) => [
      userId,
      uniq(own.map(({ characterId }) => names.get(characterId) ?? characterId)).toSorted(),
    ]),
  )
}

async function listDue(context: PluginContext, fault: Fault, key: string): Promise<Map<string, Message>> {
  const namesByUser = await loadNames(context, await loadDueTokens(context, fault))
  return new Map(namesByUser.entries().map(([userId, names]) => [userId, { key, values: { names } }]))
}

async function listRefused(context: PluginContext): Promise<Map<string, Message>> {
  const hint = (await areImportedTokensRefused(context)) ? `. ${OTHER_APPLICATION_HINT}` : ''
  return listDue(context, 'refused', `EVE refuses a token of {names}${hint}`)
}

async function countUsers({ sql }: PluginContext): Promise<number> {
  const [row] = await sql<{ count: number }>`SELECT count(DISTINCT user_id)::int FROM tokens`
  return row?.count ?? 0
}

async function notifyOfLostTokens(context: PluginContext, tokens: readonly DueToken[]): Promise<void> {
  const { users, translate } = context
  const namesByUser = await loadNames(context, tokens)
  const notices = [...(await users.getMany([...namesByUser.keys()])).values()].map(({ id, language }) => ({
    id,
    title: translate(language, 'An EVE token has stopped working'),
    message: translate(
      language,
      'EVE no longer accepts the token of {names}. This happens when you revoke it at EVE or change your EVE password. Grant it again on the page “EVE tokens”, or you may lose groups.',
      {
        names:
          namesByUser.size > MAX_PERSONAL_NOTICES
            ? translate(language, 'one of your characters')
            : (namesByUser.get(id) ?? []).join(', '),
      },
    ),
  }))
  for (const [message, same] of Map.groupBy(notices, (notice) => notice.message)) {
    await users.notify(
      same.map(({ id }) => id),
      { kind: 'eve_token_lost', title: same[0]?.title ?? '', message },
    )
  }
}

async function dropRefusedTokens(context: EveContext, userIds: readonly string[]): Promise<void> {
  const tokens = await loadDueTokens(context, 'refused', userIds)
  // A member is not told of a token whose scopes another token has too.
  const affectedIds = new Set(await dropTokens(context, tokens))
  await notifyOfLostTokens(
    context,
    tokens.filter(({ characterId }) => affectedIds.has(characterId)),
  )
}

async function releaseSoldCharacters(context: EveContext, userIds: readonly string[]): Promise<void> {
  const tokens = await loadDueTokens(context, 'sold', userIds)
  for (const { characterId, newOwnerHash } of tokens) {
    if (newOwnerHash) await context.characters.releaseIfSold(characterId, newOwnerHash)
  }
  await dropTokens(context, tokens)
}

export const createLosses = (toEveContext: ToEveContext): LossDefinition[] => [
  defineLoss({
    id: 'sales',
    title: 'Sold EVE characters',
    countUsers,
    listDue: (context) => listDue(context, 'sold', 'EVE reports another owner for {names}'),
    apply: (userIds, context) => releaseSoldCharacters(toEveContext(context), userIds),
  }),
  defineLoss({
    id: 'tokens',
    title: 'EVE tokens',
    countUsers,
    listDue: listRefused,
    apply: (userIds, context) => dropRefusedTokens(toEveContext(context), userIds),
  }),
]
