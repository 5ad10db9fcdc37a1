import type { Session } from '@muster-auth/sdk'
import { buildLoginEntrySql, recordFailedLogin } from '../audit-log/logins.ts'
import {
  createUserActor,
  EFFECTIVE_PERMISSIONS_COLUMNS,
  type EffectivePermissions,
} from '../permissions/effective-permissions.ts'
import { ANONYMOUS, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { Refusal } from '../platform/errors.ts'
import { setActor, type Caller, type Context } from '../platform/graphql/context.ts'
import { clearCookieHeader, cookieHeader, requireCookieSetter, readCookie } from '../platform/http/cookies.ts'
import { hashSecret, randomSecret } from '../platform/secrets.ts'
import { DAY, addMilliseconds } from '../platform/time.ts'
import { rowId } from '../platform/validation.ts'
import { findSessionActor, toSessionCredential } from './actors.ts'
import { defineStatement } from './named-parameters.ts'
import { getSessionStore } from './stores.ts'

export const SESSION_COOKIE = 'session'
export const PENDING_LOGIN_COOKIE = 'pending_login'

const MAX_USER_AGENT_LENGTH = 256

/**
 * Logs the caller in as a user. A new session replaces the caller's current session, and the rest of the request runs as
 * that user. Only `finishLogin` may call this, so that no login skips the hooks.
 *
 * @param user The user from before their credentials were checked. If their sessions have been ended since then, for
 * example by a password reset, the login is refused.
 */
export async function startSession(context: Context, user: User, backend: string): Promise<void> {
  await openSession(context, user.id, { backend, generation: user.sessionGeneration, isLogin: true })
}

/** Like `startSession`, for a caller who is logged in and is to stay so with a new session. */
export async function renewSession(
  context: Context,
  userId: number,
  options: Omit<OpenSessionOptions, 'isLogin'>,
): Promise<void> {
  await openSession(context, userId, { ...options, isLogin: false })
}

interface OpenSessionOptions {
  readonly backend: string
  /** If this is given, the session is opened only while the user's `sessionGeneration` still has this value. */
  readonly generation: number | undefined
  /** When the user last proved who they are. The default is now. */
  readonly loggedInAt?: Date
  /** A login gets an entry in the audit log, and a renewal does not. */
  readonly isLogin: boolean
}

interface OpenSessionParams
  extends OpenSessionOptions, Pick<Session, 'id' | 'address' | 'userAgent' | 'createdAt' | 'expiresAt'> {
  readonly userId: number
  readonly isStoredInDatabase: boolean
}

/**
 * Sets the user's last login time, saves the session, records the login and returns the user's permissions. This is
 * one statement because round trips are most of the cost when many users log in at once. If the user is inactive or
 * has another generation, `u` is empty, so the statement writes nothing and returns no row.
 */
const writeSession = defineStatement<OpenSessionParams, EffectivePermissions & { generation: number }>(
  (param) => `
    WITH u AS (
      UPDATE users SET last_login_at = CASE WHEN ${param('isLogin')} THEN ${param('createdAt')} ELSE last_login_at END
      WHERE id = ${param('userId')} AND is_active
        AND session_generation = coalesce(${param('generation')}, session_generation)
      RETURNING *
    ), saved_session AS (
      INSERT INTO sessions (id, user_id, backend, generation, address, user_agent, created_at, expires_at)
      SELECT ${param('id')}, u.id, ${param('backend')}, u.session_generation,
        ${param('address')}, ${param('userAgent')}, ${param('createdAt')}, ${param('expiresAt')}
      FROM u WHERE ${param('isStoredInDatabase')}
    ), audit_entry AS (${buildLoginEntrySql({
      userTable: 'u',
      now: param('createdAt'),
      backendId: param('backend'),
      address: param('address'),
      condition: param('isLogin'),
    })})
    SELECT ${EFFECTIVE_PERMISSIONS_COLUMNS}, u.session_generation AS generation FROM u JOIN states s ON s.id = u.state_id`,
)

/** Saves a session, sets its cookie and makes its user the actor. */
async function openSession(context: Context, userId: number, options: OpenSessionOptions): Promise<void> {
  const { app, caller } = context
  const { backend, isLogin } = options
  const { address } = caller
  const setCookie = requireCookieSetter(caller)
  const store = getSessionStore(app)
  const secret = randomSecret()
  const lifetimeMs = app.config.sessions.lifetimeDays * DAY
  const createdAt = options.loggedInAt ?? app.now()
  const expiresAt = addMilliseconds(createdAt, lifetimeMs)
  const userAgent = (caller.headers.get('user-agent') ?? '').slice(0, MAX_USER_AGENT_LENGTH)
  const fields = { id: hashSecret(secret), createdAt, expiresAt, address, userAgent }

  const [user] = await writeSession(app.db, {
    ...fields,
    ...options,
    userId,
    isStoredInDatabase: !store.save,
  })
  if (!user) {
    const refusal = new Refusal({
      code: 'invalid_credentials',
      message: 'The account has just changed. Log in again.',
    })
    if (isLogin) await recordFailedLogin(app, { address, backendId: backend, userId }, refusal)
    throw refusal
  }

  const session: Session = {
    ...fields,
    userId: String(userId),
    backend,
    backendId: backend,
    generation: user.generation,
  }
  await endCallerSession(context)
  const cookie = (await store.save?.(session, secret)) ?? secret
  setCookie(cookieHeader(app.config, caller, SESSION_COOKIE, cookie, lifetimeMs))
  setActor(
    context,
    createUserActor(user, toSessionCredential(session)),
    async () => (await findSessionActor(app, session)) ?? ANONYMOUS,
  )
}

export function clearPendingLogin({ app, caller }: Context): void {
  if (readCookie(app.config, caller, PENDING_LOGIN_COOKIE))
    caller.setCookie?.(clearCookieHeader(app.config, caller, PENDING_LOGIN_COOKIE))
}

export async function logOut(context: Context): Promise<void> {
  await endCallerSession(context)
  const { app, caller } = context
  caller.setCookie?.(clearCookieHeader(app.config, caller, SESSION_COOKIE))
  clearPendingLogin(context)
  setActor(context, ANONYMOUS, async () => ANONYMOUS)
}

async function endCallerSession({ app, caller, actor }: Context): Promise<void> {
  const session = await findCallerSession(app, caller)
  if (session) await endSession(app, actor, session)
}

export async function findCallerSession(app: App, caller: Caller): Promise<Session | undefined> {
  const cookie = caller.isForeign ? undefined : readCookie(app.config, caller, SESSION_COOKIE)
  const session = cookie ? await getSessionStore(app).find(cookie) : undefined
  return session && (await findSessionActor(app, session)) && session
}

/** The session is deleted first, because the event makes open subscriptions check the store again. */
export async function endSession(app: App, actor: Actor, session: Session): Promise<void> {
  await getSessionStore(app).delete(session)
  // The event must be recorded even if the session that has just ended was the actor's credential.
  await app.change({ ...actor, credential: null }, async (change) =>
    change.emit({ type: 'logged_out', userId: rowId(session.userId), data: {} }),
  )
}
