// Refreshes one token. EVE may replace a refresh token when it is used, so two refreshes of it must never overlap. A
// lease in its row ensures that across processes, without a transaction that waits for the network.
import { setTimeout as sleep } from 'node:timers/promises'
import type { EveContext } from '../context.ts'
import { OutageError } from '../outage.ts'
import { PauseError } from '../pauses.ts'
import { recordSsoFailure, sendRefreshToken, type IssuedTokens } from '../sso.ts'
import { addMilliseconds, HOUR, MINUTE } from '../time.ts'
import { discardRefreshToken } from './revocations.ts'
import { getFingerprint, getNextCheckTime, loadTokens, type Token } from './token.ts'

/** A lease lasts this much longer than the requests for the token and the signing keys may take. */
const LEASE_MARGIN_MS = MINUTE

const LEASE_POLL_MS = 100

/** A token is tried again after this time if it has a fault, or if EVE has given no answer about it. */
const RETRY_MS = HOUR

type Verdict = Pick<Token, 'sealedAccessToken' | 'accessExpiresAt' | 'fault' | 'newOwnerHash'>

/** When the call's signal aborts, the server cancels the running statement, but it still allows those that follow. */
const writeDespiteAbort = <Result>(write: () => Promise<Result>): Promise<Result> => write().catch(write)

/** The lease goes by the database's clock, because that is the only one that all processes share. */
async function takeLease(
  { sql, settings }: EveContext,
  { id, version, fingerprint }: Token,
): Promise<boolean> {
  const leased = await sql`
    UPDATE tokens SET leased_until = now() + ${2 * settings.timeoutMs + LEASE_MARGIN_MS} * interval '1 millisecond'
    WHERE id = ${id} AND version = ${version} AND fingerprint = ${fingerprint}
      AND (leased_until IS NULL OR leased_until < now()) RETURNING id`
  return leased.length > 0
}

/** Returns false if the token has been dropped in the meantime. The new token must then not outlive it. */
async function saveRotation(
  context: EveContext,
  token: Token,
  refreshToken: string | undefined,
): Promise<boolean> {
  if (!refreshToken || getFingerprint(refreshToken) === token.fingerprint) return true
  const saved = await writeDespiteAbort(
    () => context.sql`
      UPDATE tokens SET refresh_token = ${context.secrets.seal(refreshToken)}, fingerprint = ${getFingerprint(refreshToken)}
      WHERE id = ${token.id} RETURNING id`,
  )
  if (saved.length === 0) await discardRefreshToken(context, refreshToken)
  return saved.length > 0
}

async function judgeAnswer(context: EveContext, token: Token, issued: IssuedTokens | null): Promise<Verdict> {
  const noAccess = { sealedAccessToken: null, accessExpiresAt: null }
  // A token that has shown a sale still proves it when it has died.
  if (!issued) return { ...noAccess, fault: token.fault ?? 'refused', newOwnerHash: token.newOwnerHash }

  const claims = await context.verifyAccessToken(issued.accessToken, context).catch(() => null)
  if (claims?.character.id !== token.characterId)
    throw await recordSsoFailure(
      context,
      'refresh',
      "An access token from EVE's login could not be verified.",
    )
  const { ownerHash } = claims.character
  if (ownerHash !== token.ownerHash) return { ...noAccess, fault: 'sold', newOwnerHash: ownerHash }
  const sealedAccessToken = context.secrets.seal(issued.accessToken)
  return { sealedAccessToken, accessExpiresAt: claims.expiresAt, fault: null, newOwnerHash: null }
}

async function saveVerdict(
  { sql, now }: EveContext,
  token: Token,
  verdict: Verdict,
): Promise<Token | undefined> {
  const { sealedAccessToken, accessExpiresAt, fault, newOwnerHash } = verdict
  const checkAt = fault ? addMilliseconds(now(), RETRY_MS) : getNextCheckTime(now())
  const [saved] = await writeDespiteAbort(
    () => sql<Pick<Token, 'version' | 'sealedRefreshToken' | 'fingerprint'>>`
      UPDATE tokens
      SET access_token = ${sealedAccessToken}, access_expires_at = ${accessExpiresAt}, fault = ${fault},
        new_owner_hash = ${newOwnerHash}, is_loss_due = is_loss_due AND ${fault === token.fault}, is_unreadable = false,
        checked_at = ${now()}, check_at = ${checkAt}, version = version + 1, leased_until = NULL
      WHERE id = ${token.id} RETURNING version, refresh_token AS "sealedRefreshToken", fingerprint`,
  )
  return saved && { ...token, ...verdict, ...saved }
}

/** The token goes to the end of the line, so that a token about which EVE can only fail does not hold up the others. */
async function postponeCheck({ sql, now }: EveContext, { id }: Token, isUnreadable: boolean): Promise<void> {
  await sql`
    UPDATE tokens SET is_unreadable = ${isUnreadable}, checked_at = ${now()},
      check_at = ${addMilliseconds(now(), RETRY_MS)}, leased_until = NULL
    WHERE id = ${id}`
}

async function refreshLeased(context: EveContext, token: Token): Promise<Token | undefined> {
  const plainToken = context.secrets.open(token.sealedRefreshToken)
  if (plainToken === undefined) {
    await postponeCheck(context, token, true)
    return token
  }
  try {
    return await sendRefreshToken(context, 'refresh', plainToken, async (issued) =>
      (await saveRotation(context, token, issued?.refreshToken))
        ? saveVerdict(context, token, await judgeAnswer(context, token, issued))
        : undefined,
    )
  } catch (error) {
    await writeDespiteAbort<unknown>(() =>
      error instanceof PauseError
        ? context.sql`UPDATE tokens SET leased_until = NULL WHERE id = ${token.id}`
        : postponeCheck(context, token, false),
    )
    throw error
  }
}

/**
 * Returns the token as it is after a refresh by this or another process, or undefined if it has been dropped. A token
 * that the server's key cannot decrypt is returned as it was. Throws an `OutageError` if EVE says nothing about the token.
 */
export async function refreshStoredToken(context: EveContext, loaded: Token): Promise<Token | undefined> {
  const { signal, settings } = context
  let token = loaded
  for (let waitedMs = 0; waitedMs <= 2 * settings.timeoutMs; waitedMs += LEASE_POLL_MS) {
    signal.throwIfAborted()
    if (await takeLease(context, token)) return refreshLeased(context, token)
    await sleep(LEASE_POLL_MS)
    const [current] = await loadTokens(context, { ids: [token.id] })
    if (current?.version !== loaded.version) return current
    token = current
  }
  throw new OutageError('Another process is still refreshing the token.')
}
