import { partition } from 'es-toolkit'
import type { EveContext } from '../context.ts'
import type { TokenSource } from '../esi/send.ts'
import { OutageError } from '../outage.ts'
import { PauseError } from '../pauses.ts'
import { addMilliseconds, MINUTE } from '../time.ts'
import { assertNotTrial } from '../trial.ts'
import { refreshStoredToken } from './refresh.ts'
import { scheduleCheck } from './store.ts'
import { filterOwned, loadTokens, type Token } from './token.ts'

/** Callers are promised a minute. The rest allows for a clock that differs from EVE's. */
const MIN_LIFETIME_MS = 2 * MINUTE

/** This counts from the end of a pause. A token about which EVE can only fail must not be the first after each pause. */
const RETRY_MS = 10 * MINUTE

function readAccessToken({ secrets, now }: EveContext, token: Token): string | undefined {
  const { sealedAccessToken, accessExpiresAt } = token
  const isFresh = accessExpiresAt && accessExpiresAt > addMilliseconds(now(), MIN_LIFETIME_MS)
  return isFresh && sealedAccessToken ? secrets.open(sealedAccessToken) : undefined
}

/** Returns undefined if the character's user has not granted the scope. This asks EVE nothing. */
export async function findTokenSource(
  context: EveContext,
  characterId: string,
  scope: string,
): Promise<TokenSource | undefined> {
  const stored = await loadTokens(context, { characterIds: [characterId] })
  const granted = await filterOwned(
    context,
    stored.filter(({ scopes }) => scopes.includes(scope)),
  )
  if (granted.length === 0) return undefined
  let candidates = partition(granted, (token) => readAccessToken(context, token) !== undefined).flat()

  async function renew(token: Token): Promise<string | undefined> {
    // The refresh would be refused anyway, but only after it has written a lease.
    await assertNotTrial(context)
    const refreshed = await refreshStoredToken(context, token)
    candidates = candidates.flatMap((each) => (each === token ? (refreshed ?? []) : each))
    if (refreshed?.fault) await scheduleCheck(context)
    return refreshed && readAccessToken(context, refreshed)
  }

  async function get(rejected?: string): Promise<string> {
    let outage: OutageError | undefined
    // Only the check tries a token with a fault again, so that requests cannot flood EVE with dead tokens.
    for (const token of candidates.filter(({ fault }) => !fault)) {
      try {
        const current = readAccessToken(context, token)
        const accessToken = current && current !== rejected ? current : await renew(token)
        if (accessToken) return accessToken
      } catch (error) {
        if (!(error instanceof OutageError) || error instanceof PauseError) throw error
        outage = error
      }
    }
    const isUnreadable = candidates.some(
      (token) => context.secrets.open(token.sealedRefreshToken) === undefined,
    )
    const problem = isUnreadable
      ? "was encrypted with another key than the server's"
      : 'cannot be used just now'
    const retryAt = addMilliseconds(outage?.retryAt ?? context.now(), RETRY_MS)
    throw new OutageError(outage?.message ?? `The token of the character ${characterId} ${problem}.`, {
      retryAt,
    })
  }
  return { characterId, get }
}
