import {
  can,
  canInGroup,
  canInSomeGroup,
  isSelf,
  listLimitedGroupIds,
  type Actor,
} from '../platform/access/actor.ts'
import { SEE_COMMUNITY, SEE_PRIVATE_DATA, type Permission } from '../platform/access/permissions.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { load, type BatchLoader, type Context } from '../platform/graphql/context.ts'

type GroupFlags = { readonly id: number; readonly isInternal: boolean }

/** Whether the actor leads the group, or has a permission to manage its members. */
export const isLeaderOrManager = (actor: Actor, group: GroupFlags): boolean =>
  actor.ledGroupIds.has(group.id) ||
  canInGroup(actor, group.id, 'groups.manage') ||
  (!group.isInternal && canInGroup(actor, group.id, 'groups.manage_members'))

/** The Prisma condition for the groups for which `canInGroup` is true. */
export const groupsWithPermission = (actor: Actor, ...permissions: Permission[]): Prisma.GroupWhereInput => ({
  id: can(actor, ...permissions) ? { gt: 0 } : { in: listLimitedGroupIds(actor, ...permissions) },
})

/** The Prisma condition for the groups for which `isLeaderOrManager` is true. */
export function ledOrManagedGroups(actor: Actor): Prisma.GroupWhereInput {
  if (can(actor, 'groups.manage')) return {}
  return {
    OR: [
      { id: { in: [...actor.ledGroupIds, ...listLimitedGroupIds(actor, 'groups.manage')] } },
      { isInternal: false, ...groupsWithPermission(actor, 'groups.manage_members') },
    ],
  }
}

/**
 * For each user, loads the groups that the actor leads or manages and that the user is in or has a request for. The
 * groups to which an admin's token is limited count too.
 */
export const ledOrManagedGroupIdsByUser: BatchLoader<number, number[]> = async (userIds, { app, actor }) => {
  const rows = await app.db.tuples<[userId: number, groupId: number]>(
    `SELECT user_id, group_id
     FROM (SELECT user_id, group_id FROM memberships UNION ALL SELECT user_id, group_id FROM group_requests) tie
     JOIN groups ON groups.id = group_id
     WHERE user_id = ANY($1) AND (group_id = ANY($2) OR $3 OR (($4 OR group_id = ANY($5)) AND NOT is_internal))`,
    [
      [...new Set(userIds)],
      [...actor.ledGroupIds, ...listLimitedGroupIds(actor, ...SEE_COMMUNITY)],
      can(actor, 'groups.manage'),
      can(actor, 'groups.manage_members'),
      listLimitedGroupIds(actor, 'groups.manage_members'),
    ],
  )
  const byUser = Map.groupBy(rows, ([userId]) => userId)
  return userIds.map((userId) => byUser.get(userId)?.map(([, groupId]) => groupId) ?? [])
}

/** Whether the actor may see a user's private data: addresses, alts, groups, permissions and service accounts. */
export const canSeePrivateData = ({ id }: { id: number }, _args: unknown, { actor }: Context): boolean =>
  isSelf(actor, id) || can(actor, ...SEE_PRIVATE_DATA)

/** Whether the actor may see a user's status: their state, their main character and whether they are active. */
export function canSeeUserStatus(
  { id }: { id: number },
  _args: unknown,
  context: Context,
): boolean | Promise<boolean> {
  const { actor } = context
  if (isSelf(actor, id) || can(actor, ...SEE_COMMUNITY)) return true
  if (actor.ledGroupIds.size === 0 && !canInSomeGroup(actor, 'groups.manage_members', ...SEE_COMMUNITY))
    return false
  return load(context, ledOrManagedGroupIdsByUser, id).then((groupIds) => groupIds.length > 0)
}
