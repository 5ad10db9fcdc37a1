// Opens holds, adds and drops their entries, and closes the holds in which nobody waits.
// `hold-review/` approves and rejects them.
import { difference, isSubset, partition, uniq, uniqBy } from 'es-toolkit'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { HoldEntryStatus } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { toStoredReason } from '../platform/database/stored-text.ts'
import { isDirectOrigin, type ChangeOrigin } from '../platform/events/origin.ts'
import { announceHold } from './announce.ts'
import { emitHoldEvents } from './events.ts'
import { countEarlierMoves, countTargetMembers, isOverLimits } from './limits.ts'
import {
  formatSubject,
  getHoldSubject,
  parseTarget,
  type BrakeSubject,
  type DueMove,
  type HoldKind,
  type MoveKind,
} from './subjects.ts'

/** A user's entry in a hold, while their move is still due. */
export interface ActiveHoldEntry extends BrakeSubject {
  readonly holdId: number
  readonly userId: number
  readonly status: HoldEntryStatus
  readonly origin: ChangeOrigin
  readonly reasonKeys: readonly string[]
  /** Somebody has read the list of the hold's people. */
  readonly isSeen: boolean
}

/** Selects every `ActiveHoldEntry`. More conditions can follow, each after an AND. */
const ACTIVE_HOLD_ENTRIES_SQL = `
  SELECT hold_id AS "holdId", user_id AS "userId", kind, target, e.status, origin, reason_keys AS "reasonKeys",
    is_seen AS "isSeen"
  FROM hold_entries e JOIN holds h ON h.id = hold_id WHERE e.is_active`

/** Selects the alliance of the main character of the user `u`, or its corporation if it has no alliance. */
export const HOME_ID_SQL =
  '(SELECT coalesce(alliance_id, corporation_id) FROM characters WHERE id = u.main_character_id)'

/** Lists the active entries in the holds whose target matches an SQL pattern, such as `state:%`. */
export const listHoldEntries = (
  db: Db,
  { kind, target }: { kind?: HoldKind; target: string },
  userIds: readonly number[] | 'everyone',
): Promise<ActiveHoldEntry[]> =>
  db.query(
    `${ACTIVE_HOLD_ENTRIES_SQL} AND target LIKE $1 AND kind = coalesce($2, kind)
       AND ($3::int[] IS NULL OR user_id = ANY($3))`,
    [target, kind, userIds === 'everyone' ? null : userIds],
  )

export const loadHoldEntries = async (db: Db, subject: BrakeSubject, userIds: readonly number[]) =>
  Map.groupBy(await listHoldEntries(db, subject, userIds), ({ userId }) => userId)

export const hasOpenHold = async ({ prisma }: Db, { kind, target }: BrakeSubject): Promise<boolean> =>
  (await prisma.hold.count({ where: { kind, target, status: 'open' } })) > 0

/**
 * Makes moves wait. Once somebody has looked at a hold's people, it takes neither new people nor new reasons, so that
 * a decision never covers a move that the admin did not see.
 */
export async function addToHold(
  change: Change,
  subject: BrakeSubject,
  moves: readonly DueMove[],
): Promise<void> {
  if (moves.length === 0) return
  const { kind, target } = subject
  const entries = await loadHoldEntries(
    change,
    subject,
    moves.map(({ userId }) => userId),
  )
  const waiting = moves.flatMap((move) => {
    const entry = entries.get(move.userId)?.find(({ status }) => status === 'waiting')
    return entry ? { ...entry, hasNewReason: !isSubset(entry.reasonKeys, move.reasonKeys) } : []
  })
  const [outdated, kept] = partition(waiting, ({ isSeen, hasNewReason }) => isSeen && hasNewReason)
  await dropHoldEntries(change, outdated, () => 'admin')
  const holdIds = new Map(kept.map(({ userId, holdId }) => [userId, holdId]))
  const newcomers = moves.filter(({ userId }) => !holdIds.has(userId))

  // The lock makes a reader who is about to list the hold's people wait for the newcomers.
  const [unseen] = await change.query<{ id: number }>(
    `SELECT id FROM holds WHERE kind = $1 AND target = $2 AND status = 'open' AND NOT is_seen LIMIT 1 FOR UPDATE`,
    [kind, target],
  )
  const opened = newcomers.length > 0 && !unseen ? await openHold(change, subject, newcomers) : undefined
  const rows = moves.map(({ userId, origin, reasonKeys, reason }) => ({
    holdId: holdIds.get(userId) ?? (unseen ?? opened)?.id,
    userId,
    origin,
    reasonKeys,
    ...toStoredReason(reason),
  }))
  const written = await change.tuples<[holdId: number]>(
    `INSERT INTO hold_entries AS old
       (hold_id, user_id, origin, reason_keys, reason, translatable_reason, user_state_id, home_id, created_at)
     SELECT move.*, u.state_id, ${HOME_ID_SQL}, $2
     FROM json_to_recordset($1)
       AS move("holdId" int, "userId" int, origin text, "reasonKeys" text[], reason text, "translatableReason" json)
     JOIN users u ON u.id = "userId"
     ON CONFLICT (hold_id, user_id) DO UPDATE
     SET reason_keys = excluded.reason_keys, reason = excluded.reason, translatable_reason = excluded.translatable_reason
     WHERE (old.reason_keys, old.reason) <> (excluded.reason_keys, excluded.reason) RETURNING hold_id`,
    [toStorableJson(rows), change.now],
  )
  const changedIds = uniq(written.flat()).filter((id) => id !== opened?.id)
  if (changedIds.length > 0) await emitHoldEvents(change, 'changed', { id: { in: changedIds } })
  if (!opened) return
  await emitHoldEvents(change, 'opened', { id: opened.id })
  await announceHold(change, opened)
}

async function openHold(change: Change, subject: BrakeSubject, moves: readonly DueMove[]) {
  const { kind, target } = subject
  const { groupId, stateId } = parseTarget(target)
  const earlier = await countEarlierMoves(
    change,
    subject,
    moves.map(({ userId }) => userId),
  )
  const members = await countTargetMembers(change, target)
  const memberCount = kind === 'removal' || kind === 'disappearance' ? members + earlier : members
  return change.prisma.hold.create({
    data: { kind, target, groupId, stateId, memberCount, openedAt: change.now, announcedAt: change.now },
  })
}

/** Says that some or all of the reasons for a held move no longer apply. */
export interface HoldUpdate {
  readonly holdId: number
  readonly userId: number
  /** The reasons that remain. With none, the move is no longer due. */
  readonly reasonKeys: readonly string[]
  /** What made the other reasons go away. */
  readonly origin: ChangeOrigin
}

/** Ends these entries, because their moves are no longer due. */
export const dropHoldEntries = (
  change: Change,
  entries: readonly ActiveHoldEntry[],
  getOrigin: (userId: number) => ChangeOrigin,
): Promise<void> =>
  updateHolds(
    change,
    entries.map(({ holdId, userId }) => ({ holdId, userId, reasonKeys: [], origin: getOrigin(userId) })),
  )

/**
 * Applies the updates, and weighs each hold again that has shrunk. An act on one person must not release the others,
 * so it does not count as shrinking.
 */
export async function updateHolds(change: Change, updates: readonly HoldUpdate[]): Promise<void> {
  if (updates.length === 0) return
  await change.query(
    `MERGE INTO hold_entries e
     USING json_to_recordset($1) AS updated("holdId" int, "userId" int, "reasonKeys" text[])
     ON (e.hold_id, e.user_id) = ("holdId", "userId")
     WHEN MATCHED AND "reasonKeys" <> '{}' THEN UPDATE SET reason_keys = "reasonKeys"
     WHEN MATCHED AND status IN ('waiting', 'released') THEN DELETE
     WHEN MATCHED THEN UPDATE SET is_active = false`,
    [JSON.stringify(updates)],
  )
  const shrinking = updates.filter(
    ({ reasonKeys, origin }) => reasonKeys.length === 0 && !isDirectOrigin(origin),
  )
  const ids = [...new Set(shrinking.map(({ holdId }) => holdId))]
  const shrunk = await change.prisma.hold.findMany({ where: { id: { in: ids } } })
  for (const hold of uniqBy(shrunk, formatSubject)) {
    await releaseIfWithinLimits(change, getHoldSubject(hold))
  }
  await closeFinishedHolds(change, uniq(updates.map(({ holdId }) => holdId)))
}

async function releaseIfWithinLimits(change: Change, subject: BrakeSubject): Promise<void> {
  // There can be many thousands of entries, so they are read grouped by what they have in common.
  const rows = await change.tuples<[holdId: number, reasonKeys: string[], userIds: number[]]>(
    `SELECT hold_id, reason_keys, json_agg(user_id) FROM hold_entries e JOIN holds h ON h.id = hold_id
     WHERE kind = $1 AND target = $2 AND e.is_active AND e.status = 'waiting' GROUP BY 1, 2`,
    [subject.kind, subject.target],
  )
  const waiting = rows.flatMap(([, reasonKeys, userIds]) => userIds.map((userId) => ({ userId, reasonKeys })))
  const areMoreComing = (change.plannedMoves?.[formatSubject(subject)]?.held ?? 0) > waiting.length
  if (waiting.length === 0 || areMoreComing || (await isOverLimits(change, subject, waiting))) return
  const holdIds = [...new Set(rows.map(([holdId]) => holdId))]
  await change.prisma.holdEntry.updateMany({
    where: { holdId: { in: holdIds }, status: 'waiting' },
    data: { status: 'released' },
  })
  for (const holdId of holdIds) change.emit({ type: 'hold_released', data: { holdId: String(holdId) } })
}

/**
 * Ends the entries of moves that have been made, also where a bulk mutation has asked for the same move in a group. An
 * entry that was decided stays as a record.
 */
export async function finishHoldEntries(
  change: Change,
  moves: readonly (BrakeSubject<MoveKind> & { readonly userId: number })[],
): Promise<void> {
  const entries = await change.query<ActiveHoldEntry>(
    `${ACTIVE_HOLD_ENTRIES_SQL}
       AND (kind, CASE WHEN group_id IS NULL THEN target ELSE 'group:' || group_id END, user_id)
         IN (SELECT * FROM unnest($1::text[], $2::text[], $3::int[]))`,
    [moves.map(({ kind }) => kind), moves.map(({ target }) => target), moves.map(({ userId }) => userId)],
  )
  if (entries.length === 0) return
  const [waiting, decided] = partition(entries, ({ status }) => status === 'waiting')
  for (const [holdId, finished] of Map.groupBy(decided, (entry) => entry.holdId)) {
    await change.query('UPDATE hold_entries SET is_active = false WHERE hold_id = $1 AND user_id = ANY($2)', [
      holdId,
      finished.map(({ userId }) => userId),
    ])
    const increment = finished.filter(({ status }) => status === 'approved').length
    await change.prisma.hold.update({ where: { id: holdId }, data: { removed: { increment } } })
    await emitHoldEvents(change, 'changed', { id: holdId })
  }
  await dropHoldEntries(change, waiting, () => 'admin')
}

/**
 * Closes the open holds in which nobody waits. A hold counts as approved if any of its entries was approved. Each of
 * the holds in `changedIds` gets an event, even if it does not close.
 */
export async function closeFinishedHolds(change: Change, changedIds: readonly number[] = []): Promise<void> {
  const has = (status: HoldEntryStatus) =>
    `EXISTS (SELECT FROM hold_entries WHERE hold_id = holds.id AND status = '${status}')`
  const closed = await change.tuples<[id: number]>(
    `UPDATE holds SET closed_at = $1,
       status = (CASE WHEN ${has('approved')} THEN 'approved' WHEN ${has('rejected')} THEN 'rejected' ELSE 'lapsed' END)::hold_status
     WHERE status = 'open' AND NOT ${has('waiting')} RETURNING id`,
    [change.now],
  )
  const otherIds = difference(changedIds, closed.flat())
  if (otherIds.length > 0) await emitHoldEvents(change, 'changed', { id: { in: otherIds } })
  if (closed.length > 0) await emitHoldEvents(change, 'closed', { id: { in: closed.flat() } })
}
