import { groupsWithPermission, ledOrManagedGroups, isLeaderOrManager } from '../permissions/visibility.ts'
import { can, canInGroup, type Actor } from '../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { Group, Prisma } from '../platform/database/generated/client.ts'
import type { Context } from '../platform/graphql/context.ts'

/** Selects the groups that an actor may see. A hidden group is not listed, but is found by id or name. */
export function visibleGroups(actor: Actor, purpose: 'list' | 'look-up'): Prisma.GroupWhereInput {
  if (can(actor, ...SEE_COMMUNITY)) return {}
  const requestable = purpose === 'list' ? { isInternal: false, isHidden: false } : { isInternal: false }
  const own = can(actor, 'account.read') ? [{ memberships: { some: { userId: actor.userId ?? -1 } } }] : []
  const limit = actor.groupLimit && { id: { in: [...actor.groupLimit.groupIds] } }
  return { ...limit, OR: [requestable, groupsWithVisibleDetails(actor), ...own] }
}

/** The Prisma condition for the groups for which `canSeeGroupDetails` is true. */
export const groupsWithVisibleDetails = (actor: Actor): Prisma.GroupWhereInput =>
  can(actor, ...SEE_COMMUNITY)
    ? {}
    : { OR: [ledOrManagedGroups(actor), groupsWithPermission(actor, ...SEE_COMMUNITY)] }

/** Tells whether the caller may see a group's members and settings. */
export const canSeeGroupDetails = (group: Group, _args: unknown, { actor }: Context): boolean =>
  isLeaderOrManager(actor, group) || canInGroup(actor, group.id, ...SEE_COMMUNITY)
