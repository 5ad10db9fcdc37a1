import { can, hasPermission, type Actor } from '../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import { refuseLostAccess } from '../platform/access/recheck.ts'
import type { Change } from '../platform/change.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { findAffectedPermissions, type ChangeTargets } from './affected-permissions.ts'
import { loadEffectivePermissions } from './effective-permissions.ts'

export function beyondAuthority(message: string, field?: string): never {
  refuse('beyond_authority', message, field)
}

export function assertHasPermissions(actor: Actor, permissions: Iterable<string>, field?: string): void {
  if (actor.hasLostAccess) refuseLostAccess()
  const missing = [...new Set(permissions)]
    .filter((permission) => !hasPermission(actor, permission))
    .toSorted()
  if (missing.length > 0) {
    beyondAuthority(`This bears on permissions that you do not hold: ${missing.join(', ')}.`, field)
  }
}

/** Refuses unless the actor has every permission that a change to these targets could give to anyone. */
export async function assertAuthorityOver(change: Change, targets: ChangeTargets): Promise<void> {
  if (change.actor.isSuperuser) return
  const { permissions, restrictedGroups } = await findAffectedPermissions(change, targets)
  if (restrictedGroups.length > 0) {
    // Only admins may know of every group.
    const names = can(change.actor, ...SEE_COMMUNITY) ? `: ${restrictedGroups.join(', ')}` : ''
    beyondAuthority(`This bears on groups that only superusers may change${names}.`)
  }
  assertHasPermissions(change.actor, permissions)
}

/**
 * Refuses unless the actor has all the authority that the user has, because whoever can edit a user's account can
 * take it over.
 */
export async function assertAuthorityOverUser(
  change: Change,
  userId: number,
  field = 'userId',
): Promise<void> {
  const { actor } = change
  const user = (await loadEffectivePermissions(change, [userId])).get(userId) ?? notFound('user', field)
  if (actor.isSuperuser) return
  if (actor.userId === userId && actor.credential?.isLimited) {
    beyondAuthority('A limited token cannot change the account that it belongs to.')
  }
  if (user.isSuperuser) beyondAuthority('Only a superuser may change a superuser.')
  assertHasPermissions(actor, user.permissions)

  const groupIds = [
    ...user.ledGroupIds.filter((id) => !actor.ledGroupIds.has(id)),
    ...(await listRestrictedGroupsNotShared(change, userId)),
    ...(user.isActive ? [] : await listRejoinableAutoGroups(change, userId)),
  ]
  if (groupIds.length > 0) await assertAuthorityOver(change, { groupIds })
}

/** Lists the restricted groups that the user is in and the actor is not in. */
async function listRestrictedGroupsNotShared({ prisma, actor }: Change, userId: number): Promise<number[]> {
  const groups = await prisma.group.findMany({
    where: { isRestricted: true, memberships: { some: { userId }, none: { userId: actor.userId ?? -1 } } },
  })
  return groups.map(({ id }) => id)
}

/** An inactive user has been removed from every auto group. Lists the groups that they may rejoin once active. */
async function listRejoinableAutoGroups({ prisma }: Change, userId: number): Promise<number[]> {
  const { mainCharacterId } = await prisma.user.findUniqueOrThrow({ where: { id: userId } })
  const groups = await prisma.smartGroup.findMany({
    where: { isAuto: true, requiresMain: mainCharacterId === null ? false : undefined },
  })
  return groups.map(({ groupId }) => groupId)
}
