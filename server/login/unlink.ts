import { assertRecentLogin } from '../accounts/recent-login.ts'
import { dropHoldEntries, listHoldEntries } from '../brake/holds.ts'
import { moveMembers } from '../groups/members.ts'
import { assertAuthorityOverUser } from '../permissions/authority.ts'
import { can, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import {
  listBackends,
  getBackendId,
  PASSWORD_BACKEND,
  listPluginBackends,
  getBackendTitle,
} from './backends.ts'
import { assertAuthorityOverDiff } from './identity-authority.ts'
import { describeMirroredMove, planMirror } from './mirror-groups.ts'

const findBackend = (app: App, backendId: string) =>
  listPluginBackends(app).find(({ id }) => id === backendId)

/** A user who could unlink from such a backend would keep their account after the backend has removed them. */
export const isManagedBackend = (app: App, backendId: string): boolean =>
  findBackend(app, backendId)?.definition.getUser !== undefined

/** Removes an identity for its user, or for an admin within their authority. */
export function unlinkIdentity(app: App, actor: Actor, userId: number, backendId: string): Promise<User> {
  const backend = findBackend(app, backendId)
  const isManaged = isManagedBackend(app, backendId)
  assertRecentLogin(app, actor)
  return app.change(actor, async (change) => {
    const isAdmin = can(change.actor, 'users.manage')
    const isOwn = actor.userId === userId
    if (!isOwn && !isAdmin) notFound('identity', 'backend')
    await assertAuthorityOverUser(change, userId)
    const user =
      (await change.prisma.user.findUnique({ where: { id: userId, identities: { some: { backendId } } } })) ??
      notFound('identity', 'backend')
    if (backend && isManaged && !isAdmin) {
      refuse(
        'identity_managed',
        `${getBackendTitle(backend)} manages this account. Only an admin can unlink it.`,
        'backend',
      )
    }
    if (!isOwn || isManaged) {
      const groups = backend && (await planMirror(change, backend, user, { groups: [] }))
      await assertAuthorityOverDiff(change, { link: true, groups })
    }

    await removeIdentity(change, user, backendId)
    if (isOwn && !(await hasLoginMethod(change, userId))) {
      refuse(
        'last_identity',
        'You could no longer log in. Set a password or link another identity first.',
        'backend',
      )
    }
    return user
  })
}

/** Removes an identity from an account, and removes the user from the groups that its backend mirrors. */
export async function removeIdentity(change: Change, user: User, backendId: string): Promise<void> {
  const backend = findBackend(change.app, backendId)
  await change.prisma.identity.deleteMany({ where: { userId: user.id, backendId } })
  if (backend) {
    const { leave = [] } = (await planMirror(change, backend, user, { groups: [] })) ?? {}
    const reason = describeMirroredMove(backend, false)
    await moveMembers(
      change,
      'backend',
      leave.map((group) => ({ group, userId: user.id, joined: false, reason })),
    )
  }
  const entries = await listHoldEntries(change, { target: `backend:${backendId}` }, [user.id])
  await dropHoldEntries(change, entries, () => 'admin')
  change.emit({ type: 'identities_changed', userId: user.id, data: { backendId } })
}

async function hasLoginMethod({ app, prisma }: Change, id: number): Promise<boolean> {
  const backendIds = listBackends(app).map(getBackendId)
  const OR = [
    { identities: { some: { backendId: { in: backendIds } } } },
    { characters: { some: { ownerHash: { not: null } } } },
    ...(backendIds.includes(PASSWORD_BACKEND) ? [{ password: { isNot: null } }] : []),
  ]
  return (await prisma.user.count({ where: { id, OR } })) > 0
}
