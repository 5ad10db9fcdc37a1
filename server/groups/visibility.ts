import { overseenGroups, oversees } from '../permissions/visibility.ts'
import { can, type Actor } from '../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { Group, Prisma } from '../platform/database/generated/client.ts'
import type { Context } from '../platform/graphql/context.ts'

/** The groups that an actor may know of. Hidden ones are left out of lists, but found by id or name. */
export function visibleGroups(actor: Actor, purpose: 'list' | 'look-up'): Prisma.GroupWhereInput {
  if (can(actor, ...SEE_COMMUNITY)) return {}
  const onOffer = purpose === 'list' ? { isInternal: false, isHidden: false } : { isInternal: false }
  const own = can(actor, 'account.read') ? [{ memberships: { some: { userId: actor.userId ?? -1 } } }] : []
  return { OR: [onOffer, overseenGroups(actor), ...own] }
}

/** Who may see a group's members and how it is set up. */
export const seesInside = (group: Group, _args: unknown, { actor }: Context): boolean =>
  oversees(actor, group) || can(actor, ...SEE_COMMUNITY)
