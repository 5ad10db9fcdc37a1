// Adds and removes tokens. Each function is one transaction, in which the plugins that use tokens are told too.
import type { JobDefinition, PluginContext } from '@muster-auth/sdk'
import { chunk, difference, isEqual, isSubset, uniq, uniqBy } from 'es-toolkit'
import type { EveContext } from '../context.ts'
import { addMilliseconds, MINUTE } from '../time.ts'
import { reportGrants } from './consumers.ts'
import { queueRevocations } from './revocations.ts'
import {
  CHECK_INTERVAL_MS,
  filterOwned,
  getFingerprint,
  getNextCheckTime,
  isUsable,
  listScopes,
  loadTokens,
  type Token,
} from './token.ts'

const ROWS_PER_STATEMENT = 2000

export const CHECK_JOB_ID = 'check-tokens'

/** Adding tokens takes no settings, so an import can do it while the plugin is off. */
type InsertContext = PluginContext & { readonly jobs: { readonly checkTokens: JobDefinition } }

export interface NewToken {
  readonly characterId: string
  readonly userId: string
  readonly ownerHash: string
  readonly scopes: readonly string[]
  readonly refreshToken: string
  /** A token that EVE has just issued comes with an access token, and an imported one does not. */
  readonly access?: { readonly token: string; readonly expiresAt: Date }
}

/** Has the tokens that are due checked, at this time at the latest. */
export const scheduleCheck = (context: InsertContext, startAt?: Date): Promise<void> =>
  context.enqueue(context.jobs.checkTokens, {}, { key: 'all', startAt })

/** Runs work on the tokens of some characters. Returns those characters whose scopes it has changed, and reports them. */
function changeTokens(
  context: PluginContext,
  ids: readonly string[],
  work: () => Promise<void>,
): Promise<string[]> {
  const characterIds = uniq(ids)
  // This counts the tokens of a former owner too, because the plugins have not yet been told that those are gone.
  async function loadScopesByUser() {
    const tokens = Map.groupBy(await loadTokens(context, { characterIds }), ({ characterId }) => characterId)
    return characterIds.map((id) => {
      const own = tokens.get(id) ?? []
      return { userIds: new Set(own.map(({ userId }) => userId)), scopes: listScopes(own) }
    })
  }
  return context.transaction(
    async () => {
      const before = await loadScopesByUser()
      await work()
      const after = await loadScopesByUser()
      const changedIds = characterIds.filter((_id, index) => !isEqual(before[index], after[index]))
      await reportGrants(context, changedIds)
      return changedIds
    },
    characterIds.length > ROWS_PER_STATEMENT ? { timeoutMs: MINUTE } : {},
  )
}

async function insertRows(context: InsertContext, tokens: readonly NewToken[]): Promise<void> {
  const { sql, secrets } = context
  const now = context.now()
  const rows = tokens.map(({ refreshToken, access, ...token }) => ({
    ...token,
    sealed: secrets.seal(refreshToken),
    fingerprint: getFingerprint(refreshToken),
    accessToken: access && secrets.seal(access.token),
    accessExpiresAt: access?.expiresAt,
    checkedAt: access && now,
    checkAt: access ? getNextCheckTime(now) : addMilliseconds(now, Math.random() * CHECK_INTERVAL_MS),
  }))
  for (const part of chunk(
    uniqBy(rows, ({ fingerprint }) => fingerprint),
    ROWS_PER_STATEMENT,
  )) {
    await sql`
      INSERT INTO tokens (character_id, user_id, owner_hash, scopes, refresh_token, fingerprint, access_token,
        access_expires_at, checked_at, check_at, is_imported)
      SELECT *, "accessToken" IS NULL FROM json_to_recordset(${JSON.stringify(part)}) AS given(
        "characterId" text, "userId" text, "ownerHash" text, scopes text[], sealed text, fingerprint text,
        "accessToken" text, "accessExpiresAt" timestamptz, "checkedAt" timestamptz, "checkAt" timestamptz)
      ON CONFLICT (fingerprint) DO NOTHING`
  }
  const [first] = await sql<{ at: Date | null }>`SELECT min(check_at) AS at FROM tokens`
  if (first?.at) await scheduleCheck(context, first.at)
}

async function deleteRows(context: EveContext, tokens: readonly Pick<Token, 'id'>[]): Promise<void> {
  if (tokens.length === 0) return
  // A refresh may have replaced a token since it was loaded, so the deleted row says what to revoke.
  const deleted = await context.sql<Pick<Token, 'sealedRefreshToken' | 'fingerprint'> & { isDue: boolean }>`
    DELETE FROM tokens WHERE id = ANY(${tokens.map(({ id }) => id)})
    RETURNING refresh_token AS "sealedRefreshToken", fingerprint, is_loss_due AS "isDue"`
  await queueRevocations(context, deleted)
  if (!deleted.some(({ isDue }) => isDue)) return
  await context.sql`UPDATE status SET have_losses_changed = true`
  await scheduleCheck(context)
}

/**
 * Stores many tokens beside those that their characters have, without asking EVE. Their first checks are spread over
 * four hours. A token is skipped if it is stored already or has no scope, or if its user does not have its character.
 * Returns those that were skipped for the last two reasons. It joins the caller's transaction, if there is one.
 */
export async function insertTokens<Given extends NewToken>(
  context: InsertContext,
  tokens: readonly Given[],
): Promise<Given[]> {
  let accepted: Given[] = []
  await changeTokens(
    context,
    tokens.map(({ characterId }) => characterId),
    async () => {
      accepted = await filterOwned(
        context,
        tokens.filter(({ scopes, refreshToken }) => scopes.length > 0 && refreshToken),
      )
      await insertRows(context, accepted)
    },
  )
  return difference(tokens, accepted)
}

/** Deletes all tokens, and has none revoked. */
export async function forgetAllTokens(context: PluginContext): Promise<void> {
  const deleted = await context.sql<Pick<Token, 'characterId'>>`
    DELETE FROM tokens RETURNING character_id AS "characterId"`
  for (const ids of chunk(uniq(deleted.map(({ characterId }) => characterId)), ROWS_PER_STATEMENT))
    await reportGrants(context, ids)
}

/** Deletes tokens and has them revoked at EVE. Returns the ids of the characters that have lost a scope by it. */
export async function dropTokens(
  context: EveContext,
  tokens: readonly Pick<Token, 'id' | 'characterId'>[],
): Promise<string[]> {
  if (tokens.length === 0) return []
  return changeTokens(
    context,
    tokens.map(({ characterId }) => characterId),
    () => deleteRows(context, tokens),
  )
}

/** Drops those of the tokens whose user no longer has the character, and returns the others. */
export async function dropDepartedTokens(context: EveContext, tokens: readonly Token[]): Promise<Token[]> {
  const owned = await filterOwned(context, tokens)
  await dropTokens(context, difference(tokens, owned))
  return owned
}

/** Drops the tokens that a character has from another user or another EVE account than those of a login. */
export async function dropFormerTokens(
  context: EveContext,
  { characterId, userId, ownerHash }: Pick<Token, 'characterId' | 'userId' | 'ownerHash'>,
): Promise<void> {
  const tokens = await loadTokens(context, { characterIds: [characterId] })
  await dropTokens(
    context,
    tokens.filter((token) => token.userId !== userId || token.ownerHash !== ownerHash),
  )
}

/**
 * Stores a token that EVE has just issued, in place of those that have no further scope. If the member has set out to
 * grant scopes, it also replaces those that cannot be used.
 */
export async function storeIssuedToken(
  context: EveContext,
  token: NewToken,
  isGrant: boolean,
): Promise<void> {
  const characterIds = [token.characterId]
  await changeTokens(context, characterIds, async () => {
    const older = await loadTokens(context, { characterIds })
    await deleteRows(
      context,
      older.filter((old) => isSubset(token.scopes, old.scopes) || (isGrant && !isUsable(context, old))),
    )
    await insertRows(context, [token])
  })
  // The character may have left its user since the login, and the event of that may have been handled already.
  await dropDepartedTokens(context, await loadTokens(context, { characterIds }))
}
