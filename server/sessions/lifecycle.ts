import type { Session } from '@muster-auth/sdk'
import { buildLoginEntrySql, recordFailedLogin } from '../audit-log/logins.ts'
import {
  actorWith,
  HOLDINGS_COLUMNS,
  type EffectivePermissions,
} from '../permissions/effective-permissions.ts'
import { ANONYMOUS, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { Refusal } from '../platform/errors.ts'
import { setActor, type Caller, type Context } from '../platform/graphql/context.ts'
import { clearingHeader, cookieHeader, cookieSetter, readCookie } from '../platform/http/cookies.ts'
import { hashSecret, randomSecret } from '../platform/secrets.ts'
import { DAY, addMilliseconds } from '../platform/time.ts'
import { rowId } from '../platform/validation.ts'
import { findSessionActor, toSessionCredential } from './actors.ts'
import { getSessionStore } from './stores.ts'

export const SESSION_COOKIE = 'session'

const LONGEST_USER_AGENT = 256

export async function findCallerSession(app: App, caller: Caller): Promise<Session | undefined> {
  const cookie = caller.isForeign ? undefined : readCookie(app.config, caller, SESSION_COOKIE)
  const session = cookie ? await getSessionStore(app).find(cookie) : undefined
  return session && (await findSessionActor(app, session)) && session
}

/** The event comes second, because it makes open subscriptions ask the store. */
export async function endSession(app: App, actor: Actor, session: Session): Promise<void> {
  await getSessionStore(app).delete(session)
  await app.change(actor, async (change) =>
    change.emit({ type: 'logged_out', userId: rowId(session.userId), data: {} }),
  )
}

/** All that a new session writes, in one statement: with many logins at once, round trips are most of the cost. */
const OPEN_SESSION = `
  WITH u AS (
    UPDATE users SET last_login_at = $3
    WHERE id = $1 AND is_active AND session_generation = coalesce($2, session_generation) RETURNING *
  ), saved AS (
    INSERT INTO sessions (id, user_id, backend, generation, address, user_agent, created_at, expires_at)
    SELECT $4, id, $5, session_generation, $6, $7, $3, $8 FROM u WHERE $9
  ), recorded AS (${buildLoginEntrySql({ now: '$3', backendId: '$5', address: '$6', when: '$10' })})
  SELECT ${HOLDINGS_COLUMNS}, session_generation AS generation FROM u JOIN states s ON s.id = u.state_id`

interface Opening {
  readonly backend: string
  readonly generation: number | undefined
  readonly isLogin: boolean
}

async function openSession(context: Context, userId: number, opening: Opening): Promise<Date> {
  const { app, caller } = context
  const { backend, generation, isLogin } = opening
  const { address } = caller
  const setCookie = cookieSetter(caller)
  const store = getSessionStore(app)
  const secret = randomSecret()
  const id = hashSecret(secret)
  const lifetime = app.config.sessions.lifetimeDays * DAY
  const createdAt = app.now()
  const expiresAt = addMilliseconds(createdAt, lifetime)
  const userAgent = (caller.headers.get('user-agent') ?? '').slice(0, LONGEST_USER_AGENT)

  const values = [
    userId,
    generation,
    createdAt,
    id,
    backend,
    address,
    userAgent,
    expiresAt,
    !store.save,
    isLogin,
  ]
  const [current] = await app.db.prepared.query<EffectivePermissions & { generation: number }>(
    OPEN_SESSION,
    values,
  )
  if (!current) {
    const refusal = new Refusal({
      code: 'invalid_credentials',
      message: 'The account has just changed. Log in again.',
    })
    if (isLogin) await recordFailedLogin(app, { address, backendId: backend, userId }, refusal)
    throw refusal
  }

  const session: Session = {
    id,
    userId: String(userId),
    backend,
    generation: current.generation,
    createdAt,
    expiresAt,
    address,
    userAgent,
  }
  await endCallerSession(context)
  setCookie(
    cookieHeader(
      app.config,
      caller,
      SESSION_COOKIE,
      (await store.save?.(session, secret)) ?? secret,
      lifetime,
    ),
  )
  setActor(
    context,
    actorWith(current, toSessionCredential(session)),
    async () => (await findSessionActor(app, session)) ?? ANONYMOUS,
  )
  return createdAt
}

/**
 * Logs the caller in as a user, with a new session in place of any that they had, and returns the user. The
 * rest of the request runs as them. Call it outside a change, once that has committed.
 *
 * @param generation The user's `sessionGeneration` from before their credentials were checked. If their sessions
 *   have been ended since, as by a password reset, the login is refused.
 */
export async function startSession<Account extends Pick<User, 'id'>>(
  context: Context,
  user: Account,
  backend: string,
  generation?: number,
): Promise<Account> {
  return { ...user, lastLoginAt: await openSession(context, user.id, { backend, generation, isLogin: true }) }
}

/** Like `startSession`, for a caller who has just ended their own sessions and is to stay logged in. */
export async function renewSession(
  context: Context,
  userId: number,
  backend: string,
  generation?: number,
): Promise<void> {
  await openSession(context, userId, { backend, generation, isLogin: false })
}

export async function logOut(context: Context): Promise<void> {
  await endCallerSession(context)
  context.caller.setCookie?.(clearingHeader(context.app.config, context.caller, SESSION_COOKIE))
  setActor(context, ANONYMOUS, async () => ANONYMOUS)
}

async function endCallerSession({ app, caller, actor }: Context): Promise<void> {
  const session = await findCallerSession(app, caller)
  if (session) await endSession(app, actor, session)
}
