// An account whose user has lost access is pending until it is closed. It goes through these steps:
//
//   | Step    | closesAt | checkClosingAt         |
//   | new     | null     | now, or a little later | The rules may still give the access back.
//   | held    | null     | null                   | The brake waits for a person.
//   | allowed | set      | the same               | It is closed at that time.
import { dropHoldEntries, listHoldEntries } from '../../brake/holds.ts'
import { recordMoves } from '../../brake/recent-moves.ts'
import { parseTarget } from '../../brake/subjects.ts'
import { servicePermission } from '../../permissions/catalogue.ts'
import { can, isSelf, type Actor } from '../../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../../platform/access/permissions.ts'
import type { Change } from '../../platform/change.ts'
import type { Db } from '../../platform/database/client.ts'
import { fromStoredText } from '../../platform/database/stored-text.ts'
import { isEvent, type LoggedEvent } from '../../platform/events/catalogue.ts'
import { isDirectOrigin } from '../../platform/events/origin.ts'
import { formatMessage, translatable, type TranslatableText } from '../../platform/message.ts'
import type { ServiceAccountRow, WantedValues } from '../accounts/rows.ts'
import type { DesiredState } from '../desired-state/compute.ts'
import type { Service } from '../registry.ts'

export const isClosingHeld = (row: ServiceAccountRow): boolean =>
  row.lostAccessAt !== null && row.checkClosingAt === null

export const getClosingReason = (
  row: Pick<ServiceAccountRow, 'closingReason' | 'translatableClosingReason'>,
): TranslatableText => fromStoredText(row.closingReason ?? '', row.translatableClosingReason)

/** A reason may name internal groups, which somebody who only manages services may not see. */
export const showClosingReason = (actor: Actor, userId: number, reason: TranslatableText): TranslatableText =>
  isSelf(actor, userId) || can(actor, ...SEE_COMMUNITY) ? reason : translatable('No longer has access.')

/** Loads the ids of the groups and states that do not give access, so that a reason leaves them out. */
export async function loadUnrelatedGroupIds(db: Db, service: Service): Promise<Set<string>> {
  const rows = await db.tuples<[id: string]>(
    `SELECT 'state:' || id FROM states WHERE $1 <> ALL(permissions)
     UNION ALL SELECT 'group:' || id FROM groups WHERE $1 <> ALL(permissions)`,
    [servicePermission(service.id)],
  )
  return new Set(rows.flat())
}

/** Returns the row of an account whose user has no access now. */
export function withAccessLost(
  service: Service,
  row: ServiceAccountRow,
  wanted: WantedValues,
  unrelatedGroupIds: ReadonlySet<string>,
  now: Date,
): ServiceAccountRow {
  // The hold knows the origin of the closing. The row collects the origin of whatever may give the access back.
  if (isClosingHeld(row)) return { ...row, origin: null }
  if (row.lostAccessAt) return row.closesAt ? row : { ...row, checkClosingAt: now }

  const left =
    row.wanted?.groups.filter(
      ({ id }) => !unrelatedGroupIds.has(id) && !wanted.groups.some((group) => group.id === id),
    ) ?? []
  const reason =
    left.length > 0
      ? translatable('Lost access on leaving {groups}.', { groups: left.map(({ name }) => name) })
      : describeMissingAccess(service)
  return toPendingRow(row, reason, now)
}

const describeMissingAccess = ({ id }: Service): TranslatableText =>
  translatable("No longer has the permission {permission}, or does not meet the service's own conditions.", {
    permission: servicePermission(id),
  })

/** Says why the user must lose their account. The desired state is undefined if the user has been deleted. */
export function describeLostAccess(service: Service, desired: DesiredState | undefined): TranslatableText {
  if (!desired) return translatable('The user was deleted.')
  return desired.user.isActive ? describeMissingAccess(service) : translatable('The user was deactivated.')
}

export const toPendingRow = (
  row: ServiceAccountRow,
  reason: TranslatableText,
  lostAccessAt: Date,
): ServiceAccountRow => ({
  ...row,
  lostAccessAt,
  checkClosingAt: lostAccessAt,
  closingReason: formatMessage(reason),
  translatableClosingReason: reason,
})

/** Tells the brake that these pending accounts stay open, because their users have access again. */
export async function cancelClosings(
  change: Change,
  service: Service,
  rows: readonly ServiceAccountRow[],
): Promise<void> {
  if (rows.length === 0) return
  const target = `service:${service.id}` as const
  const origins = new Map(rows.map(({ userId, origin }) => [userId, origin]))
  await recordMoves(
    change,
    rows.map(({ userId }) => ({ kind: 'addition', target, userId, record: 'undo' })),
  )
  const entries = await listHoldEntries(change, { kind: 'removal', target }, [...origins.keys()])
  await dropHoldEntries(change, entries, (userId) => origins.get(userId) ?? 'automatic')
}

/** Makes the worker look again at the held closings of these users. */
export async function resumeClosings(
  { prisma, now }: Change,
  serviceId: string,
  userIds: readonly number[],
): Promise<void> {
  await prisma.serviceAccount.updateMany({
    where: { serviceId, userId: { in: [...userIds] }, lostAccessAt: { not: null }, checkClosingAt: null },
    data: { checkClosingAt: now, origin: null },
  })
}

/** An admin who rejected a closing saw the user in their old state, so a move to another state is a new case. */
export async function endClosingExemptions(change: Change, events: readonly LoggedEvent[]): Promise<void> {
  const userIds = events.flatMap((event) => (isEvent(event, 'state_changed') ? (event.userId ?? []) : []))
  if (userIds.length === 0) return
  const entries = await listHoldEntries(change, { kind: 'removal', target: 'service:%' }, userIds)
  const rejected = entries.filter(({ status }) => status === 'rejected')
  await dropHoldEntries(change, rejected, () => 'admin')
  for (const [serviceId = '', own] of Map.groupBy(rejected, ({ target }) => parseTarget(target).serviceId)) {
    await resumeClosings(
      change,
      serviceId,
      own.map(({ userId }) => userId),
    )
  }
}

const WAS_EDITED_SQL = `SELECT FROM events
  WHERE type = 'group_saved' AND created_at BETWEEN lost_access_at - interval '1 minute' AND lost_access_at`

/**
 * Ends the wait of a pending account if a direct act would have ended its user's access anyway: they leave a group
 * that was edited when they lost access, or they move to another state. Their own move does not count while they are
 * still in such a group, because the undo of its edit would give the access back.
 */
export async function hastenClosings(change: Change, events: readonly LoggedEvent[]): Promise<void> {
  const acts = events.flatMap((event) => {
    const { userId, origin } = event
    if (!isDirectOrigin(origin)) return []
    if (isEvent(event, 'state_changed')) return { userId, origin }
    return isEvent(event, 'membership_changed') && !event.data.joined
      ? { userId, origin, groupId: event.data.groupId }
      : []
  })
  if (acts.length === 0) return
  await change.query(
    `UPDATE service_accounts SET origin = act.origin, closes_at = NULL, check_closing_at = $2
     FROM json_to_recordset($1) AS act("userId" int, origin text, "groupId" text)
     WHERE user_id = "userId" AND lost_access_at IS NOT NULL AND (closes_at IS NOT NULL OR check_closing_at IS NULL)
       AND CASE WHEN "groupId" IS NULL
         THEN act.origin = 'admin' OR NOT EXISTS (${WAS_EDITED_SQL} AND data ->> 'groupId' IN (
           SELECT group_id::text FROM memberships m WHERE m.user_id = "userId"))
         ELSE EXISTS (${WAS_EDITED_SQL} AND data ->> 'groupId' = "groupId") END`,
    [JSON.stringify(acts), change.now],
  )
}
