import { can, isSelf, type Actor } from '../platform/access/actor.ts'
import { SEE_COMMUNITY, SEE_PRIVATE_DATA } from '../platform/access/permissions.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { load, type BatchLoader, type Context } from '../platform/graphql/context.ts'

type GroupFlags = { readonly id: number; readonly isInternal: boolean }

/** Whether the actor leads the group, or has a permission to manage its members. */
export const isLeaderOrManager = (actor: Actor, group: GroupFlags): boolean =>
  actor.ledGroupIds.has(group.id) ||
  can(actor, 'groups.manage') ||
  (!group.isInternal && can(actor, 'groups.manage_members'))

/** The Prisma condition for the groups for which `isLeaderOrManager` is true. */
export function ledOrManagedGroups(actor: Actor): Prisma.GroupWhereInput {
  if (can(actor, 'groups.manage')) return {}
  const managed = can(actor, 'groups.manage_members') ? [{ isInternal: false }] : []
  return { OR: [{ id: { in: [...actor.ledGroupIds] } }, ...managed] }
}

/** For each user, loads the groups that the actor leads or manages and that the user is in or has a request for. */
export const ledOrManagedGroupIdsByUser: BatchLoader<number, number[]> = async (userIds, { app, actor }) => {
  const rows = await app.db.tuples<[userId: number, groupId: number]>(
    `SELECT user_id, group_id
     FROM (SELECT user_id, group_id FROM memberships UNION ALL SELECT user_id, group_id FROM group_requests) tie
     JOIN groups ON groups.id = group_id
     WHERE user_id = ANY($1) AND (group_id = ANY($2) OR $3 OR ($4 AND NOT is_internal))`,
    [
      [...new Set(userIds)],
      [...actor.ledGroupIds],
      can(actor, 'groups.manage'),
      can(actor, 'groups.manage_members'),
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
  if (actor.ledGroupIds.size === 0 && !can(actor, 'groups.manage_members')) return false
  return load(context, ledOrManagedGroupIdsByUser, id).then((groupIds) => groupIds.length > 0)
}
