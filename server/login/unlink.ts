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
import { applyMirror, planMirror } from './mirror-groups.ts'

/** Removes an identity from an account, and removes the user from the groups that its backend mirrors. */
export function unlinkIdentity(app: App, actor: Actor, userId: number, backendId: string): Promise<User> {
  const backend = listPluginBackends(app).find(({ id }) => id === backendId)
  const isAdmin = can(actor, 'users.manage')
  return app.change(actor, async (change) => {
    const isOwn = actor.userId === userId
    if (!isOwn && !isAdmin) notFound('identity', 'backend')
    await assertAuthorityOverUser(change, userId)
    const { count } = await change.prisma.identity.deleteMany({ where: { userId, backendId } })
    if (count === 0) notFound('identity', 'backend')
    // A user who could unlink this identity would keep their account after the directory has removed them.
    if (backend?.definition.getUser && !isAdmin) {
      refuse(
        'identity_managed',
        `${getBackendTitle(backend)} manages this account. Only an admin can unlink it.`,
        'backend',
      )
    }
    if (isOwn && !(await hasLoginMethod(change, userId))) {
      refuse(
        'last_identity',
        'You could no longer log in. Set a password or link another identity first.',
        'backend',
      )
    }

    const user = await change.prisma.user.findUniqueOrThrow({ where: { id: userId } })
    const groups = backend && (await planMirror(change, backend, user, []))
    if (groups) await applyMirror(change, backend, userId, groups)
    change.emit({ type: 'identities_changed', userId, data: { backendId } })
    return user
  })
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
