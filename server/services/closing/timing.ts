// When a closing may be weighed, and how long it then waits.
import { memoize } from 'es-toolkit'
import { getBrakeWindowStart, type BrakeContext } from '../../brake/limits.ts'
import { countPeopleMovedByEdits, UNDONE_BY_EDITS } from '../../brake/recent-moves.ts'
import type { DueMove } from '../../brake/subjects.ts'
import type { App } from '../../platform/app.ts'
import { findSettledEventId } from '../../platform/batched-work.ts'
import { FEW_PEOPLE, isDirectOrigin, type ChangeOrigin } from '../../platform/events/origin.ts'
import { MINUTE, addMilliseconds } from '../../platform/time.ts'
import { TRIGGER_TYPES } from '../../smart-groups/engine/affected-rules.ts'
import { HANDLED_EVENT_ID_SQL } from '../../smart-groups/engine/backlog-queue.ts'
import { selectServiceAccounts, SERVICE_BATCH_SIZE, type ServiceAccountRow } from '../accounts/rows.ts'
import { ACCESS_EVENTS, STALE_ACCOUNT_READER } from '../desired-state/mark-stale.ts'
import { listInstalledServices, type Service } from '../registry.ts'
import { getClosingReason } from './pending.ts'

const MARKED_EVENT_ID_SQL = `SELECT position FROM event_cursors WHERE reader = '${STALE_ACCOUNT_READER}'`

export const getClosingDelayMs = ({ config }: App): number => config.brake.closingDelayMinutes * MINUTE

/** Whether closings with this origin wait, if there are more than a few of them. */
export const isDelayedOrigin = (origin: ChangeOrigin): boolean => UNDONE_BY_EDITS.includes(origin)

/** The undo of an addition spares only a new account the brake. An older account did not come from that addition. */
export function toClosingMove(
  row: Pick<
    ServiceAccountRow,
    'userId' | 'origin' | 'activatedAt' | 'closingReason' | 'translatableClosingReason'
  >,
  now: Date,
): DueMove {
  const isNew = row.activatedAt !== null && row.activatedAt > getBrakeWindowStart(now)
  const origin = row.origin === 'undo' && !isNew ? 'edit' : (row.origin ?? 'automatic')
  return { userId: row.userId, origin, reasonKeys: ['access'], reason: getClosingReason(row) }
}

/**
 * Lists the pending accounts that the worker can act on now. The brake must see all the closings that have one cause,
 * so new closings wait while more of them may be on their way, but no longer than the delay.
 */
export async function listReadyClosings(app: App, service: Service): Promise<ServiceAccountRow[]> {
  const now = app.now()
  // An event that the reader has not yet seen may be the real origin of the closing.
  const isDue = `service_id = $1 AND lost_access_at IS NOT NULL AND check_closing_at <= $2 AND NOT EXISTS (
    SELECT FROM events e WHERE id > (${MARKED_EVENT_ID_SQL}) AND type = ANY($3) AND e.origin <> 'self'
      AND (e.user_id IS NULL OR e.user_id = service_accounts.user_id))`
  const where = { serviceId: service.id, lostAccessAt: { not: null }, checkClosingAt: { lte: now } }
  if (!(await app.db.prisma.serviceAccount.findFirst({ where, select: { userId: true } }))) return []
  const [hasStale, hasEdits] = await findUnfinishedWork(app)
  const values = [service.id, now, ACCESS_EVENTS]
  const allowed = await selectServiceAccounts(
    app.db,
    `${isDue} AND closes_at IS NOT NULL ORDER BY user_id LIMIT ${SERVICE_BATCH_SIZE}`,
    values,
  )
  const unweighed = await selectServiceAccounts(
    app.db,
    `${isDue} AND closes_at IS NULL ORDER BY user_id`,
    values,
  )

  const overdue = addMilliseconds(now, -getClosingDelayMs(app))
  const isReady = ({ origin, lostAccessAt }: ServiceAccountRow) =>
    isDirectOrigin(origin ?? 'automatic') ||
    (lostAccessAt ?? now) <= overdue ||
    !(hasStale || (hasEdits && isDelayedOrigin(origin ?? 'automatic')))
  return [...allowed, ...unweighed.filter(isReady)]
}

async function findUnfinishedWork(app: App): Promise<[hasStale: boolean, hasEdits: boolean]> {
  const [row = [false, false]] = await app.db.tuples<[boolean, boolean]>(
    `SELECT EXISTS (SELECT FROM service_accounts WHERE is_stale AND service_id = ANY($1) AND origin <> 'self'),
       EXISTS (
         SELECT FROM events WHERE origin = ANY($2) AND type = ANY($3) AND id > least(
           (${HANDLED_EVENT_ID_SQL}), (${MARKED_EVENT_ID_SQL}), (SELECT min(after_event_id) FROM smart_group_backlog)))`,
    [listInstalledServices(app).map(({ id }) => id), UNDONE_BY_EDITS, [...TRIGGER_TYPES, ...ACCESS_EVENTS]],
  )
  return [row[0], row[1] || (await findSettledEventId(app)) === undefined]
}

/**
 * Returns a function that gives the time at which a closing that an edit has caused is due. It waits if the edit's
 * closings are more than a few, on all services together, or if recent edits have moved so many people that they may
 * well be undone. It also waits after the release of a hold, because a large slip may be corrected in several saves.
 */
export async function loadWaitRule(context: BrakeContext): Promise<(row: ServiceAccountRow) => Date> {
  const { app, prisma, now } = context
  const delayMs = getClosingDelayMs(app)
  const since = addMilliseconds(now, -delayMs)
  const pending = await context.query<{ userId: number; editId: string | null }>(
    `SELECT user_id AS "userId", edit_id AS "editId" FROM service_accounts
     WHERE lost_access_at > $1 AND (origin = ANY($2) OR edit_id IS NOT NULL)`,
    [since, UNDONE_BY_EDITS],
  )
  const peopleMoved = await countPeopleMovedByEdits(context, since)
  const mustWait = memoize((editId: string | null) => {
    const related = pending.filter(
      (other) => editId === null || other.editId === null || other.editId === editId,
    )
    return isLargeEdit(app, new Set(related.map(({ userId }) => userId)).size, peopleMoved)
  })
  const released = await prisma.holdEntry.findMany({
    where: { status: 'released', hold: { closedAt: { gt: since } } },
    select: { userId: true },
  })
  const releasedIds = new Set(released.map(({ userId }) => userId))
  return ({ userId, editId, lostAccessAt }) =>
    releasedIds.has(userId)
      ? addMilliseconds(now, delayMs)
      : addMilliseconds(lostAccessAt ?? now, mustWait(editId) ? delayMs : 0)
}

export const isLargeEdit = ({ config }: App, peopleLosingAccounts: number, peopleMoved: number): boolean =>
  peopleLosingAccounts > FEW_PEOPLE || peopleMoved > config.brake.users
