import type { Actor, Credential } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { refuse } from '../platform/errors.ts'
import { addMilliseconds, DAY, MINUTE } from '../platform/time.ts'

/** A session never expires later than one lifetime after its login, so the result is never later than that login. */
export const getLoginTime = ({ config }: App, { expiresAt }: Credential): Date =>
  addMilliseconds(expiresAt ?? new Date(0), -config.sessions.lifetimeDays * DAY)

/**
 * Refuses a session whose user has not proved lately who they are, so that a stolen cookie cannot be turned into
 * lasting access. Other credentials pass, because they are not ambient and have no login to repeat.
 */
export function assertRecentLogin(app: App, actor: Actor): void {
  if (hasOldLogin(app, actor)) refuseOldLogin()
}

export const hasOldLogin = (app: App, { credential }: Actor): boolean =>
  credential?.kind === 'session' &&
  addMilliseconds(getLoginTime(app, credential), app.config.login.recentMinutes * MINUTE) <= app.now()

export function refuseOldLogin(): never {
  refuse('recent_login_required', 'Confirm your password or log in again, and then repeat this.')
}
