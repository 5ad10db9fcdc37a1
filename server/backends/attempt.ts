import type { LoginAttempt } from '@muster-auth/sdk'
import { identifierKey } from '../accounts/identifiers.ts'
import type { App } from '../platform/app.ts'
import { networkOf } from '../platform/http/caller.ts'
import { throttleFailures } from '../platform/throttle-failures.ts'
import { withLoginHooks, type Admission } from './hooks.ts'

/** Directories overlook a domain in front and invisible or repeated characters, so those buy no more guesses. */
const plainName = (identifier: string) =>
  identifier
    .replace(/^[^\\]*\\/, '')
    .replaceAll(/\s+/g, ' ')
    .replaceAll(/[\p{Cc}\p{Default_Ignorable_Code_Point}]/gu, '')

/** An attempt is counted alike whether or not the account exists, so that the limit tells nothing of that. */
async function accountKey(app: App, identifier: string): Promise<string> {
  const key = identifierKey(app, plainName(identifier))
  // By any identifier, and not only those of `loginWith`, since a backend may take others.
  const [owner] = await app.db.prepared.tuples<[id: number]>(
    `SELECT user_id FROM contacts WHERE address_key = $1 AND verified_at IS NOT NULL
     UNION ALL SELECT id FROM users WHERE username_key = $1 OR login_key = $1 LIMIT 1`,
    [key],
  )
  return owner ? `user ${owner[0]}` : `name ${key}`
}

/** Runs an attempt under the throttle and between the hooks. */
export async function attemptLogin(
  app: App,
  attempt: LoginAttempt,
  work: () => Promise<Admission>,
): Promise<Admission> {
  const { identifier, request } = attempt
  const { perAddress, perAccount } = app.config.login
  const limits = [{ ...perAddress, key: `login address ${networkOf(request.address)}` }]
  if (identifier !== undefined)
    limits.push({ ...perAccount, key: `login ${await accountKey(app, identifier)}` })
  return throttleFailures(app, limits, () => withLoginHooks(app, attempt, work))
}
