import type { Session } from '@muster-auth/sdk'
import { actorFor, actorWith, HOLDINGS_COLUMNS, type Holdings } from '../permissions/holdings.ts'
import { ANONYMOUS, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { become, type Caller, type Context } from '../platform/graphql/context.ts'
import { clearingHeader, cookieHeader, cookieSetter, readCookie } from '../platform/http/cookies.ts'
import { hashSecret, randomSecret } from '../platform/secrets.ts'
import { DAY, later } from '../platform/time.ts'
import { rowId } from '../platform/validation.ts'
import { sessionStore } from './stores.ts'

export const SESSION_COOKIE = 'session'

const LONGEST_USER_AGENT = 256

/** Whether the user's sessions have not all been ended since that generation. */
export async function isCurrent({ db }: App, userId: number, generation: number): Promise<boolean> {
  const rows = await db.prepared.query('SELECT FROM users WHERE id = $1 AND session_generation = $2', [
    userId,
    generation,
  ])
  return rows.length > 0
}

/** The session that a cookie stands for, unless it has expired or ended. */
export async function findSession(app: App, cookie: string): Promise<Session | undefined> {
  const session = await sessionStore(app).find(cookie)
  const isLive = session && session.expiresAt > app.now()
  return isLive && (await isCurrent(app, rowId(session.userId), session.generation)) ? session : undefined
}

export async function callersSession(app: App, caller: Caller): Promise<Session | undefined> {
  const cookie = caller.isForeign ? undefined : readCookie(app.config, caller, SESSION_COOKIE)
  return cookie ? findSession(app, cookie) : undefined
}

const credentialOf = ({ id, backend, expiresAt }: Session) =>
  ({ kind: 'session', id, backend, expiresAt, isLimited: false }) as const

export const actorOfSession = (app: App, session: Session): Promise<Actor | undefined> =>
  actorFor(app.db, rowId(session.userId), credentialOf(session))

/** The event comes second, because it makes open subscriptions ask the store. */
export async function endSession(app: App, actor: Actor, session: Session): Promise<void> {
  await sessionStore(app).delete(session)
  await app.change(actor, async (change) =>
    change.emit({ type: 'logged_out', userId: rowId(session.userId), data: {} }),
  )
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
  const { app, caller } = context
  const setCookie = cookieSetter(caller)
  const now = app.now()
  // The time of the last login is not worth a wait for the disk.
  const [current] = await app.db.prepared.query<Holdings & { generation: number }>(
    `WITH u AS (
       UPDATE users SET last_login_at = $2
       WHERE id = $1 AND is_active AND session_generation = coalesce($3, session_generation) RETURNING *
     )
     SELECT ${HOLDINGS_COLUMNS}, session_generation AS generation, set_config('synchronous_commit', 'off', true)
     FROM u JOIN states s ON s.id = u.state_id`,
    [user.id, now, generation],
  )
  if (!current) refuse('invalid_credentials', 'The account has just changed. Log in again.')

  const secret = randomSecret()
  const lifetime = app.config.sessions.lifetimeDays * DAY
  const session: Session = {
    id: hashSecret(secret),
    userId: String(user.id),
    backend,
    generation: current.generation,
    createdAt: now,
    expiresAt: later(now, lifetime),
    address: caller.address,
    userAgent: (caller.headers.get('user-agent') ?? '').slice(0, LONGEST_USER_AGENT),
  }
  await endCallersSession(context)
  setCookie(cookieHeader(app.config, SESSION_COOKIE, await sessionStore(app).save(session, secret), lifetime))
  become(
    context,
    actorWith(current, credentialOf(session)),
    async () => (await actorOfSession(app, session)) ?? ANONYMOUS,
  )
  return { ...user, lastLoginAt: now }
}

export async function logOut(context: Context): Promise<void> {
  await endCallersSession(context)
  context.caller.setCookie?.(clearingHeader(context.app.config, SESSION_COOKIE))
  become(context, ANONYMOUS, async () => ANONYMOUS)
}

async function endCallersSession({ app, caller, actor }: Context): Promise<void> {
  const session = await callersSession(app, caller)
  if (session) await endSession(app, actor, session)
}
