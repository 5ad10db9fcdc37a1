import { can, isSelf, type Actor } from '../platform/access/actor.ts'
import { SEE_COMMUNITY, SEE_PRIVATE_DATA } from '../platform/access/permissions.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { load, type BatchLoader, type Context } from '../platform/graphql/context.ts'

type GroupFlags = { readonly id: number; readonly isInternal: boolean }

/** Whether the actor leads a group, or manages its members by permission. */
export const oversees = (actor: Actor, group: GroupFlags): boolean =>
  actor.ledGroupIds.has(group.id) ||
  can(actor, 'groups.manage') ||
  (!group.isInternal && can(actor, 'groups.manage_members'))

/** The groups for which `oversees` holds. */
export function overseenGroups(actor: Actor): Prisma.GroupWhereInput {
  if (can(actor, 'groups.manage')) return {}
  const managed = can(actor, 'groups.manage_members') ? [{ isInternal: false }] : []
  return { OR: [{ id: { in: [...actor.ledGroupIds] } }, ...managed] }
}

/** For each user, the overseen groups that they are in or have asked to join. */
export const overseenGroupsOf: BatchLoader<number, number[]> = async (userIds, { app, actor }) => {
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

/** Who may see a user's private data: addresses, alts, groups, permissions and accounts. */
export const seesPrivateData = ({ id }: { id: number }, _args: unknown, { actor }: Context): boolean =>
  isSelf(actor, id) || can(actor, ...SEE_PRIVATE_DATA)

/** Who may see a user's standing: whether they are active, their state and their main character. */
export function seesStanding(
  { id }: { id: number },
  _args: unknown,
  context: Context,
): boolean | Promise<boolean> {
  const { actor } = context
  if (isSelf(actor, id) || can(actor, ...SEE_COMMUNITY)) return true
  if (actor.ledGroupIds.size === 0 && !can(actor, 'groups.manage_members')) return false
  return load(context, overseenGroupsOf, id).then((groupIds) => groupIds.length > 0)
}
