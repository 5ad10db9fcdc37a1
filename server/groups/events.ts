// The events of requests and grace periods. They are here, below their own features, because both also end when a
// member moves and when a user or a group is deleted.
import { emitHoldEvents } from '../brake/events.ts'
import type { Change } from '../platform/change.ts'
import type { Group, GroupRequest } from '../platform/database/generated/client.ts'
import type { GraceAction, RequestAction } from '../platform/events/actions.ts'
import type { UserEvents } from '../platform/events/catalogue.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'

export interface RequestInGroup extends Pick<GroupRequest, 'id' | 'userId' | 'kind'> {
  readonly group: Pick<Group, 'id' | 'name'>
}

export function emitRequestEvent(
  change: Change,
  action: RequestAction,
  { id, userId, kind, group }: RequestInGroup,
  { reason = '', origin }: { reason?: string; origin?: ChangeOrigin | undefined } = {},
): void {
  const data = {
    action,
    requestId: String(id),
    groupId: String(group.id),
    groupName: group.name,
    kind,
    reason,
  }
  change.emit({ type: 'group_request_changed', userId, data, origin })
}

export interface GraceEventRow extends Omit<UserEvents['grace_period_changed'], 'action' | 'expiresAt'> {
  readonly userId: number
  /** It is text if the row has been through JSON. */
  readonly expiresAt: Date | string
  readonly origin?: ChangeOrigin | undefined
}

/** Builds SQL that selects a `GraceEventRow` for each row of a table with the columns of `grace_periods`. */
export const selectGraceEventRows = (table: string, origin = 'NULL'): string => `
  SELECT grace.user_id AS "userId", g.id::text AS "groupId", g.name AS "groupName", f.id::text AS "filterId",
    f.name AS "filterName", grace.expires_at AS "expiresAt", g.is_internal AND NOT s.notify_on_grace AS "isSecret",
    ${origin} AS origin
  FROM ${table} grace JOIN groups g ON g.id = grace.group_id JOIN smart_groups s ON s.group_id = g.id
    JOIN filters f ON f.id = grace.filter_id`

/** `left` becomes `expired` for a period whose deadline has passed. */
export function emitGraceEvents(
  change: Change,
  action: Exclude<GraceAction, 'expired'>,
  rows: readonly GraceEventRow[],
): void {
  for (const { userId, origin, ...row } of rows) {
    const deadline = new Date(row.expiresAt)
    const hasExpired = action === 'left' && deadline <= change.now
    const data = {
      ...row,
      action: hasExpired ? 'expired' : action,
      expiresAt: deadline.toISOString(),
    } as const
    change.emit({ type: 'grace_period_changed', userId, data, origin })
  }
}

/** Call this before an edit deletes a group's grace periods, which are those of all but the kept filters. */
export async function emitEndOfGraces(
  change: Change,
  action: 'cancelled' | 'left',
  groupId: number,
  keptFilterIds: readonly number[] = [],
): Promise<void> {
  if (change.rehearsal) return
  const rows = await change.query<GraceEventRow>(
    `${selectGraceEventRows('grace_periods', `'edit'`)} WHERE g.id = $1 AND f.id <> ALL($2) ORDER BY 1, f.id`,
    [groupId, keptFilterIds],
  )
  emitGraceEvents(change, action, rows)
}

async function emitLapsedRequests(change: Change, where: { userId: number } | { groupId: number }) {
  const requests = await change.prisma.groupRequest.findMany({
    where,
    include: { group: true },
    orderBy: { id: 'asc' },
  })
  for (const request of requests) emitRequestEvent(change, 'lapsed', request)
}

/** Emits the events of what the database will delete together with a group. */
export async function emitBeforeGroupDeletion(change: Change, groupId: number): Promise<void> {
  await emitLapsedRequests(change, { groupId })
  await emitEndOfGraces(change, 'left', groupId)
  await emitHoldEvents(change, 'deleted', { groupId, status: 'open' })
}

/** Emits the events of what the database will delete together with a user who has left all groups. */
export async function emitBeforeUserDeletion(change: Change, userId: number): Promise<void> {
  await emitLapsedRequests(change, { userId })
  await emitHoldEvents(change, 'changed', { entries: { some: { userId, isActive: true } } })
}
