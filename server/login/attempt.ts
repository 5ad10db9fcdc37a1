import type { LoginAttempt } from '@muster-auth/sdk'
import { toIdentifierKey } from '../accounts/identifiers.ts'
import { recordFailedLogin } from '../audit-log/logins.ts'
import type { App } from '../platform/app.ts'
import { keyList, type SharedBatchLoader } from '../platform/database/batches.ts'
import { throttleFailures } from '../platform/limits/throttle-failures.ts'
import { addressToNetwork } from '../platform/network.ts'
import { listBackends, getBackendId } from './chain.ts'
import { withLoginHooks, type LoginResult } from './hooks.ts'

/** Directories overlook a domain in front and invisible or repeated characters, so those buy no more guesses. */
const plainName = (identifier: string) =>
  identifier
    .replace(/^[^\\]*\\/, '')
    .replaceAll(/\s+/g, ' ')
    .replaceAll(/[\p{Cc}\p{Default_Ignorable_Code_Point}]/gu, '')

// By any identifier, and not only those of `loginWith`, since a backend may take others.
const OWNERS = `
  SELECT (SELECT user_id FROM contacts WHERE address_key = asked.key AND verified_at IS NOT NULL
          UNION ALL SELECT id FROM users WHERE username_key = asked.key OR login_key = asked.key LIMIT 1)
  FROM unnest(${keyList('text')}) WITH ORDINALITY AS asked(key, place) ORDER BY place`

const ownersOf: SharedBatchLoader<string, number | undefined> = async (keys, db) =>
  (await db.prepared.tuples<[id: number | null]>(OWNERS, [keys])).map(([id]) => id ?? undefined)

/** An attempt is counted alike whether or not the account exists, so that the limit tells nothing of that. */
async function accountNamed(app: App, identifier: string): Promise<{ key: string; userId?: number }> {
  const key = toIdentifierKey(app, plainName(identifier))
  const userId = await app.db.load(ownersOf, key)
  return userId === undefined ? { key: `name ${key}` } : { key: `user ${userId}`, userId }
}

function soleBackend(app: App): string | undefined {
  const [first, second] = listBackends(app)
  return first && !second ? getBackendId(first) : undefined
}

/** Runs an attempt under the throttle and between the hooks, and records its failure. */
export async function attemptLogin(
  app: App,
  attempt: LoginAttempt,
  work: () => Promise<LoginResult>,
): Promise<LoginResult> {
  const { identifier, request } = attempt
  const { perAddress, perAccount } = app.config.login
  const limits = [{ ...perAddress, key: `login address ${addressToNetwork(request.address)}` }]
  const account = identifier === undefined ? undefined : await accountNamed(app, identifier)
  if (account) limits.push({ ...perAccount, key: `login ${account.key}` })
  try {
    return await throttleFailures(app, limits, () => withLoginHooks(app, attempt, work))
  } catch (error) {
    const backendId = attempt.backendId ?? soleBackend(app)
    await recordFailedLogin(app, { address: request.address, backendId, userId: account?.userId }, error)
    throw error
  }
}
