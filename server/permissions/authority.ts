import { memoize, once } from 'es-toolkit'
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

/** A token that is limited to groups has its user's authority over those groups, and none over anything else. */
function getActorFor(actor: Actor, { groupIds = [], ...others }: ChangeTargets): Actor {
  const { groupLimit } = actor
  if (!groupLimit) return actor
  if (Object.keys(others).length > 0 || !groupIds.every((id) => groupLimit.groupIds.has(id)))
    beyondAuthority('This token can change only the groups that it is limited to.')
  return groupLimit.actor
}

/** Refuses unless the actor has every permission that a change to these targets could give to anyone. */
export async function assertAuthorityOver(change: Change, targets: ChangeTargets): Promise<void> {
  const actor = getActorFor(change.actor, targets)
  if (actor.isSuperuser) return
  const { permissions, restrictedGroups } = await findAffectedPermissions(change, targets)
  if (restrictedGroups.length > 0) {
    // Only admins may know of every group.
    const names = can(change.actor, ...SEE_COMMUNITY) ? `: ${restrictedGroups.join(', ')}` : ''
    beyondAuthority(`This bears on groups that only superusers may change${names}.`)
  }
  assertHasPermissions(actor, permissions)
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
  const assertAuthority = await loadUserAuthorityCheck(change, [userId])
  await assertAuthority(userId, field)
}

/** Returns `assertAuthorityOverUser` for these users, with a few statements for all of them together. */
export async function loadUserAuthorityCheck(change: Change, userIds: readonly number[]) {
  const { actor } = change
  const users = await loadEffectivePermissions(change, userIds)
  const loadGroupIds = once(() => loadGuardedGroupIds(change, userIds))
  const assertOverGroups = memoize((groupIds: number[]) => assertAuthorityOver(change, { groupIds }), {
    getCacheKey: (groupIds) => groupIds.join(),
  })

  return async (userId: number, field = 'userId'): Promise<void> => {
    const user = users.get(userId) ?? notFound('user', field)
    if (actor.isSuperuser) return
    if (actor.groupLimit) beyondAuthority('A token that is limited to groups cannot change a user.')
    if (actor.userId === userId && actor.credential?.isLimited) {
      beyondAuthority('A limited token cannot change the account that it belongs to.')
    }
    if (user.isSuperuser) beyondAuthority('Only a superuser may change a superuser.')
    assertHasPermissions(actor, user.permissions)

    const groupIds = [
      ...user.ledGroupIds.filter((id) => !actor.ledGroupIds.has(id)),
      ...((await loadGroupIds()).get(userId) ?? []),
    ]
    if (groupIds.length > 0) await assertOverGroups(groupIds)
  }
}

/**
 * Loads, by user, the restricted groups that the user is in and the actor is not in. An inactive user has been removed
 * from every auto group and organization's group, so the groups that they may rejoin once active count too.
 */
async function loadGuardedGroupIds(
  change: Change,
  userIds: readonly number[],
): Promise<Map<number, number[]>> {
  return new Map(
    await change.tuples<[userId: number, groupIds: number[]]>(
      `SELECT u.id, ARRAY(
         SELECT g.id FROM memberships m JOIN groups g ON g.id = m.group_id
         WHERE m.user_id = u.id AND is_restricted
           AND NOT EXISTS (SELECT FROM memberships WHERE group_id = g.id AND user_id = $2)
         UNION
         SELECT group_id FROM smart_groups
         WHERE NOT u.is_active AND is_auto AND (NOT requires_main OR u.main_character_id IS NOT NULL)
         UNION
         SELECT group_id FROM organization_group_links JOIN characters c ON organization_id IN (corporation_id, alliance_id)
         WHERE NOT u.is_active AND c.id = u.main_character_id)
       FROM users u WHERE u.id = ANY($1)`,
      [userIds, change.actor.userId],
    ),
  )
}
