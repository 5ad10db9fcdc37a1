import { overseenGroupsOf, oversees } from '../permissions/visibility.ts'
import { can, isSelf, type Actor } from '../platform/access/actor.ts'
import { AUDIT_EVERYONE } from '../platform/access/permissions.ts'
import type { Group } from '../platform/database/generated/client.ts'
import type { Batch } from '../platform/graphql/context.ts'
import { loadRulebook } from './rulebook.ts'

/** Whether the actor may audit a group's members and applicants. */
export const auditsGroup = (actor: Actor, group: Group): boolean =>
  can(actor, ...AUDIT_EVERYONE) ||
  actor.ledGroupIds.has(group.id) ||
  (can(actor, 'smart_groups.audit') && oversees(actor, group))

/** The rules of an internal group are secret, even from its members: they may be the ones that catch spies. */
export const seesRequirements = (actor: Actor, group: Group): boolean =>
  !group.isInternal || auditsGroup(actor, group)

/** For callers who cannot audit everyone: whether they may see this user's result on this filter. */
export const seesResult: Batch<{ userId: number; filterId: number }, boolean> = async (keys, context) => {
  const { app, actor } = context
  const { rules } = await loadRulebook(app, app.db)
  const groups = await app.db.prisma.group.findMany({ where: { smartGroup: { isNot: null } } })
  const ties = await overseenGroupsOf(
    keys.map(({ userId }) => userId),
    context,
  )

  return keys.map(({ userId, filterId }, position) =>
    groups.some(
      (group) =>
        rules.get(group.id)?.reads.filterIds.has(filterId) &&
        ((isSelf(actor, userId) && seesRequirements(actor, group)) ||
          (auditsGroup(actor, group) && ties[position]?.includes(group.id))),
    ),
  )
}
