import { REDACTED_REASON } from '../groups/members.ts'
import { ledOrManagedGroups, isLeaderOrManager } from '../permissions/visibility.ts'
import {
  can,
  canInGroup,
  canInSomeGroup,
  isSelf,
  listLimitedGroupIds,
  type Actor,
} from '../platform/access/actor.ts'
import { AUDIT_EVERYONE, SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { Db } from '../platform/database/client.ts'
import type { Group, Prisma } from '../platform/database/generated/client.ts'
import { fromStoredReason, type StoredReason } from '../platform/database/stored-text.ts'
import type { TranslatableText } from '../platform/message.ts'
import { canAuditGroup, canSeeRequirements } from '../smart-groups/visibility.ts'

/** A membership change, from the history or from the event log. */
export interface RecordedMove extends StoredReason {
  readonly groupId: number
  readonly groupName: string
  readonly userId: number
  readonly joined: boolean
  readonly cause: string
  readonly actorId: number | null
  readonly actorName: string
}

const MANUAL_CAUSES: readonly string[] = ['admin', 'request']
/** The reasons for these causes never quote a filter. The reason for any other cause may. */
const CAUSES_WITHOUT_FILTERS: readonly string[] = [...MANUAL_CAUSES, 'state', 'group_deleted']

/** Whether the actor may know what a group's filters say about a user. */
export const canSeeFilterResults = (actor: Actor, group: Group, userId: number): boolean =>
  canAuditGroup(actor, group) || (isSelf(actor, userId) && canSeeRequirements(actor, group))

/** A group's own auditors see results only for its members and for users who ask to join. */
export const canSeeCurrentResults = (
  actor: Actor,
  group: Group,
  userId: number,
  isMemberOrApplicant: boolean,
): boolean =>
  (isMemberOrApplicant || isSelf(actor, userId) || can(actor, ...AUDIT_EVERYONE)) &&
  canSeeFilterResults(actor, group, userId)

export function getVisibleReason(actor: Actor, group: Group, move: RecordedMove): TranslatableText {
  const { joined, cause, userId } = move
  const isVisible =
    joined || CAUSES_WITHOUT_FILTERS.includes(cause) || canSeeFilterResults(actor, group, userId)
  return isVisible ? fromStoredReason(move) : REDACTED_REASON
}

/** A member may see who added or removed them by hand, but not whose edit or run made the filters move them. */
export const canSeeMoveActor = (actor: Actor, group: Group, { cause }: RecordedMove): boolean =>
  MANUAL_CAUSES.includes(cause) ||
  isLeaderOrManager(actor, group) ||
  canInGroup(actor, group.id, ...SEE_COMMUNITY)

/** The groups to which an admin's token is limited count too. */
async function listLedOrManagedGroupIds({ prisma }: Db, actor: Actor): Promise<number[]> {
  const limitedIds = listLimitedGroupIds(actor, ...SEE_COMMUNITY)
  if (limitedIds.length > 0) return limitedIds
  if (actor.ledGroupIds.size === 0 && !canInSomeGroup(actor, 'groups.manage', 'groups.manage_members'))
    return []
  const groups = await prisma.group.findMany({ where: ledOrManagedGroups(actor), select: { id: true } })
  return groups.map(({ id }) => id)
}

/** Builds the Prisma condition for the part of the history that the actor may read. */
export async function visibleHistory(db: Db, actor: Actor): Promise<Prisma.MembershipChangeWhereInput> {
  if (can(actor, ...SEE_COMMUNITY)) return {}
  const own = can(actor, 'account.read') ? [{ userId: actor.userId ?? -1 }] : []
  return { OR: [{ groupId: { in: await listLedOrManagedGroupIds(db, actor) } }, ...own] }
}
