import { UNTOLD_REASON } from '../groups/members.ts'
import { overseenGroups, oversees } from '../permissions/visibility.ts'
import { can, isSelf, type Actor } from '../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { Db } from '../platform/database/client.ts'
import type { Group, Prisma } from '../platform/database/generated/client.ts'
import { auditsGroup, seesRequirements } from '../smart-groups/visibility.ts'

/** A membership change, from the history or from the event log. */
export interface PastMove {
  readonly groupId: number
  readonly groupName: string
  readonly userId: number
  readonly joined: boolean
  readonly cause: string
  readonly reason: string
  readonly actorId: number | null
  readonly actorName: string
}

const BY_HAND: readonly string[] = ['admin', 'request']
/** Causes whose reasons never quote a filter. Any other may. */
const WITHOUT_FILTERS: readonly string[] = [...BY_HAND, 'state', 'group_deleted']

/** Whether the actor may know what a group's filters say about a user. */
export const seesResults = (actor: Actor, group: Group, userId: number): boolean =>
  auditsGroup(actor, group) || (isSelf(actor, userId) && seesRequirements(actor, group))

export function reasonFor(actor: Actor, group: Group, { joined, cause, reason, userId }: PastMove): string {
  const isTold = joined || WITHOUT_FILTERS.includes(cause) || seesResults(actor, group, userId)
  return isTold ? reason : UNTOLD_REASON
}

/** A member learns who decided about them, but not whose unrelated edit or run set the filters going. */
export const seesActor = (actor: Actor, group: Group, { cause }: PastMove): boolean =>
  BY_HAND.includes(cause) || oversees(actor, group) || can(actor, ...SEE_COMMUNITY)

export async function overseenGroupIds({ prisma }: Db, actor: Actor): Promise<number[]> {
  if (actor.ledGroupIds.size === 0 && !can(actor, 'groups.manage', 'groups.manage_members')) return []
  const groups = await prisma.group.findMany({ where: overseenGroups(actor), select: { id: true } })
  return groups.map(({ id }) => id)
}

/** The part of the history that an actor may read. */
export async function visibleHistory(db: Db, actor: Actor): Promise<Prisma.MembershipChangeWhereInput> {
  if (can(actor, ...SEE_COMMUNITY)) return {}
  const own = can(actor, 'account.read') ? [{ userId: actor.userId ?? -1 }] : []
  return { OR: [{ groupId: { in: await overseenGroupIds(db, actor) } }, ...own] }
}
