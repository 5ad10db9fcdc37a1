import { listLoginMethods, type LoginMethod } from '../accounts/login-methods.ts'
import { assertValidPassword, type NewPassword, type PersonalDetails } from '../accounts/password-policy.ts'
import { hashNewPassword, storePassword } from '../accounts/passwords.ts'
import { assertRecentLogin } from '../accounts/recent-login.ts'
import { assertAuthorityOverUser } from '../permissions/authority.ts'
import { isSelf, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { loadValidLink, issueLink, LINK_ACTOR, type IssuedLink } from './links.ts'
import { confirmPassword, hasPassword, loadOwnUser } from './own-account.ts'
import { removeLoginMethods } from './recovery.ts'

export async function changeOwnPassword(
  app: App,
  actor: Actor,
  input: NewPassword & { currentPassword: string },
): Promise<User> {
  const user = await loadOwnUser(app.db, actor)
  if (!(await hasPassword(app.db, user.id))) {
    refuse('no_password', 'Your account has no password here. An admin can make you a link to set one.')
  }
  const hash = await hashNewPassword(app, input, user)
  const assertPasswordUnchanged = await confirmPassword(
    app,
    user.id,
    input.currentPassword,
    'currentPassword',
  )
  return app.change(actor, async (change) => {
    await assertPasswordUnchanged(change)
    return storePassword(change, user.id, hash)
  })
}

/** Also returns what else opens the account. If the password is refused, the link stays valid for another try. */
export async function resetPassword(
  app: App,
  input: NewPassword & { token: string; removeLoginMethods?: boolean | null },
): Promise<{ user: User; loginMethods: LoginMethod[] }> {
  const { user } = await loadValidLink(app, 'reset', input.token)
  const hash = await hashNewPassword(app, input, user)
  return app.change(LINK_ACTOR, async (change) => {
    const { contactId } = await loadValidLink(app, 'reset', input.token)
    if (input.removeLoginMethods) await removeLoginMethods(change, user.id, contactId)
    return {
      user: await storePassword(change, user.id, hash),
      loginMethods: await listLoginMethods(change, user.id),
    }
  })
}

/**
 * Checks a password without saving it. The password is compared with the details of the reset link's user, or else with
 * the details in the input, or else with the caller's details.
 */
export async function validatePassword(
  app: App,
  actor: Actor,
  input: NewPassword & PersonalDetails & { token?: string | null },
): Promise<void> {
  const { token, username, email, phone, firstName, lastName } = input
  if (token) return assertValidPassword(app, input, (await loadValidLink(app, 'reset', token)).user)
  const hasDetails = [username, email, phone, firstName, lastName].some(Boolean)
  const details = !hasDetails && isSelf(actor, actor.userId) ? await loadOwnUser(app.db, actor) : input
  return assertValidPassword(app, input, details)
}

/** Creates a reset link that an admin passes on by hand. The link also works for a user who has no password yet. */
export function createResetLink(app: App, actor: Actor, userId: number): Promise<IssuedLink> {
  assertRecentLogin(app, actor)
  return app.change(actor, async (change) => {
    await assertAuthorityOverUser(change, userId)
    const user = await change.prisma.user.findUniqueOrThrow({ where: { id: userId } })
    if (!user.isActive) refuse('inactive', `${user.username} is not active.`, 'userId')
    change.emit({ type: 'reset_link_created', userId, data: {} })
    return issueLink(change, 'reset', user)
  })
}
