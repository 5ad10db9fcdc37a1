import { ledOrManagedGroupIdsByUser, isLeaderOrManager } from '../permissions/visibility.ts'
import { can, canInGroup, isSelf, type Actor } from '../platform/access/actor.ts'
import { AUDIT_EVERYONE } from '../platform/access/permissions.ts'
import type { Group } from '../platform/database/generated/client.ts'
import type { Context } from '../platform/graphql/context.ts'
import { loadRuleSet } from './engine/rules.ts'

/** Tells whether the actor may audit a group's members and applicants. */
export const canAuditGroup = (actor: Actor, group: Group): boolean =>
  canInGroup(actor, group.id, ...AUDIT_EVERYONE) ||
  actor.ledGroupIds.has(group.id) ||
  (canInGroup(actor, group.id, 'smart_groups.audit') && isLeaderOrManager(actor, group))

export async function listAuditedGroupIds({ app, actor }: Context): Promise<number[]> {
  const groups = await app.db.prisma.group.findMany({ where: { smartGroup: { isNot: null } } })
  return groups.filter((group) => canAuditGroup(actor, group)).map(({ id }) => id)
}

/**
 * The rules of an internal group are secret even from its members, because the rules may be meant to catch
 * spies.
 */
export const canSeeRequirements = (actor: Actor, group: Group): boolean =>
  !group.isInternal || canAuditGroup(actor, group)

/** Such a group hides its grace periods, because they would tell a spy that they have been noticed. */
export const HAS_SECRET_GRACES = { notifyOnGrace: false, group: { isInternal: true } }

/** Returns a function that tells whether the caller may see a filter's result for one of these users. */
export async function loadResultVisibility(
  context: Context,
  userIds: readonly number[],
): Promise<(userId: number, filterId: number) => boolean> {
  const { app, actor } = context
  if (can(actor, ...AUDIT_EVERYONE)) return () => true
  if (userIds.length === 0) return () => false
  const [{ rules }, groups, overseen] = await Promise.all([
    loadRuleSet(app, app.db),
    app.db.prisma.group.findMany({ where: { smartGroup: { isNot: null } } }),
    ledOrManagedGroupIdsByUser(userIds, context),
  ])
  const overseenByUser = new Map(userIds.map((userId, position) => [userId, overseen[position]]))

  return (userId, filterId) =>
    groups.some(
      (group) =>
        rules.get(group.id)?.reads.filterIds.has(filterId) &&
        ((isSelf(actor, userId) && canSeeRequirements(actor, group)) ||
          (canAuditGroup(actor, group) && overseenByUser.get(userId)?.includes(group.id))),
    )
}
