// From a checked login to its session. In between, a plugin's `before_session` hook may ask for a further step.
import type { LoginProgress } from '@muster-auth/sdk'
import { recordFailedLogin } from '../audit-log/logins.ts'
import { callBeforeSessionHooks, type LoginResult } from '../login/hooks.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import type { Context } from '../platform/graphql/context.ts'
import { cookieHeader, readCookie, requireCookieSetter } from '../platform/http/cookies.ts'
import { resolveDestination } from '../platform/http/redirects.ts'
import { throttleFailures } from '../platform/limits/throttle-failures.ts'
import { isUsed, markUsed } from '../platform/limits/throttle.ts'
import { randomSecret } from '../platform/secrets.ts'
import { MINUTE } from '../platform/time.ts'
import { clearPendingLogin, PENDING_LOGIN_COOKIE, startSession } from './lifecycle.ts'

const LIFETIME_MS = 10 * MINUTE

/** A login that waits for a step. It is stored encrypted in a cookie, which gives no access by itself. */
interface PendingLogin {
  readonly id: string
  readonly userId: number
  readonly generation: number
  readonly backendId: string
  readonly next: string
  /** The plugin whose step is due. */
  readonly pluginId: string
  readonly finishedPluginIds: readonly string[]
  readonly expiresAt: number
}

/** Starts a session for a user who has proved who they are, unless a plugin refuses or asks for a further step. */
export async function finishLogin(
  context: Context,
  login: LoginResult,
  wanted?: string | null,
  finishedPluginIds: readonly string[] = [],
): Promise<LoginProgress> {
  const { app, caller } = context
  const { user, backendId } = login
  const setCookie = requireCookieSetter(caller)
  const next = resolveDestination(context, 'afterLogin', wanted)
  const step = await callBeforeSessionHooks(context, login, { canAskForStep: true, finishedPluginIds })
  if (!step) {
    await startSession(context, user, backendId)
    clearPendingLogin(context)
    return { isComplete: true, redirectTo: next }
  }

  const pending: PendingLogin = {
    id: randomSecret(),
    userId: user.id,
    generation: user.sessionGeneration,
    backendId,
    next,
    pluginId: step.pluginId,
    finishedPluginIds,
    expiresAt: app.now().getTime() + LIFETIME_MS,
  }
  const encrypted = app.vault.encrypt(PENDING_LOGIN_COOKIE, JSON.stringify(pending))
  setCookie(cookieHeader(app.config, caller, PENDING_LOGIN_COOKIE, encrypted, LIFETIME_MS))
  return { isComplete: false, redirectTo: step.url }
}

const toUsedKey = ({ id }: PendingLogin) => `login step ${id}`

/** Finds this browser's login, if it waits for this plugin. A new password or a deactivation ends it. */
export async function findPendingLogin({ app, caller }: Context, pluginId: string) {
  const cookie = caller.isForeign ? undefined : readCookie(app.config, caller, PENDING_LOGIN_COOKIE)
  const decrypted = cookie && app.vault.decrypt(PENDING_LOGIN_COOKIE, cookie)
  if (!decrypted) return undefined
  const pending: PendingLogin = JSON.parse(decrypted)
  if (pending.pluginId !== pluginId || pending.expiresAt <= app.now().getTime()) return undefined
  if (await isUsed(app, toUsedKey(pending))) return undefined
  const where = { id: pending.userId, isActive: true, sessionGeneration: pending.generation }
  const user = await app.db.prisma.user.findUnique({ where })
  return user ? { ...pending, user } : undefined
}

export async function completeLoginStep(
  context: Context,
  pluginId: string,
  verify: (user: User) => Promise<unknown>,
): Promise<LoginProgress> {
  const {
    app,
    caller: { address },
  } = context
  const pending = (await findPendingLogin(context, pluginId)) ?? refuseNoPendingLogin()
  const { userId, backendId } = pending
  // The limit is the user's and not this login's, or whoever knows the password could start again for more guesses.
  await throttleFailures(
    app,
    [{ ...app.config.login.perAccount, key: `login step of user ${userId}` }],
    async () => {
      if ((await verify(pending.user)) !== true) refuse('invalid_credentials', 'The credentials are wrong.')
    },
  ).catch(async (error: unknown) => {
    await recordFailedLogin(app, { address, backendId, userId }, error)
    throw error
  })

  if (!(await markUsed(app, toUsedKey(pending), new Date(pending.expiresAt)))) refuseNoPendingLogin()
  return finishLogin(context, pending, pending.next, [...pending.finishedPluginIds, pluginId])
}

function refuseNoPendingLogin(): never {
  refuse(
    'no_pending_login',
    'This login was begun in another browser, has expired or is finished. Log in again.',
  )
}
