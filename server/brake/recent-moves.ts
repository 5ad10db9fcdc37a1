// The brake's memory of the last hour. It serves to count people, and to recognize a move that undoes another.
import { isSubset } from 'es-toolkit'
import { MUSTER_ACTOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import { statementsFor } from '../platform/database/batches.ts'
import { EDIT_ORIGINS, type ChangeOrigin } from '../platform/events/origin.ts'
import type { Job } from '../platform/jobs.ts'
import { addMilliseconds, DAY } from '../platform/time.ts'
import { finishHoldEntries } from './holds.ts'
import { countTargetMembers, getBrakeWindowStart, type BrakeContext } from './limits.ts'
import {
  BYPASS_KEY,
  formatSubject,
  listMoveTargets,
  OPPOSITE_KINDS,
  type BrakeSubject,
  type BrakeTarget,
  type DueMove,
  type MoveKind,
} from './subjects.ts'

/** How the brake remembers a move. */
export interface MoveRecord {
  readonly origin: ChangeOrigin
  readonly reasonKeys: readonly string[]
  readonly isCounted: boolean
  /** A move in the opposite direction with one of these origins undoes this move. */
  readonly undoneBy: readonly ChangeOrigin[]
  /** The move has undone a recent move, which is forgotten. */
  readonly isUndo?: boolean
}

/** A move that has been made. Its record is `undo` for an undo that is final, and missing if it bypassed the brake. */
export interface MadeMove extends BrakeSubject<MoveKind> {
  readonly userId: number
  readonly record?: MoveRecord | 'undo' | undefined
}

export const UNDONE_BY_EDITS: readonly ChangeOrigin[] = [...EDIT_ORIGINS, 'undo']

/**
 * Returns a function that says which origins undo a move with a given origin.
 *
 * An addition is undone by the same kind of cause that made it. The first filling of a target has nothing to go back
 * to. News can add and remove a person for two unrelated reasons, so it undoes only what it did to many at once. An
 * undo also takes back what was built on the undone move, such as joining a group from a state that a slip gave.
 */
export async function loadUndoRule(
  context: BrakeContext,
  { kind, target }: BrakeSubject,
  moves: readonly DueMove[],
): Promise<(origin: ChangeOrigin) => readonly ChangeOrigin[]> {
  if (kind === 'removal') {
    return (origin) => {
      if (origin === 'bulk') return ['bulk']
      return origin === 'approval' || UNDONE_BY_EDITS.includes(origin) ? UNDONE_BY_EDITS : []
    }
  }
  if (kind !== 'addition') return () => []

  const isBackend = target.startsWith('backend:')
  const planned = context.plannedMoves?.[formatSubject({ kind, target })]
  const isMass = (planned?.due ?? moves.length) > context.app.config.brake.users
  const needsMembers =
    !isBackend && moves.some(({ origin }) => origin === 'switch' || (isMass && origin === 'automatic'))
  const hasMembers = needsMembers && (planned?.members ?? (await countTargetMembers(context, target))) > 0
  const rules: Partial<Record<ChangeOrigin, readonly ChangeOrigin[]>> = {
    self: ['self', 'undo'],
    bulk: ['bulk', 'undo'],
    edit: UNDONE_BY_EDITS,
    switch: hasMembers ? UNDONE_BY_EDITS : ['switch'],
    automatic: isBackend || (isMass && hasMembers) ? ['automatic', 'undo'] : isMass ? [] : ['undo'],
  }
  return (origin) => rules[origin] ?? []
}

/** Returns the moves that undo a move of the last hour in every target that they change, each with its record. */
export async function findUndoingMoves<Move extends DueMove>(
  context: BrakeContext,
  { kind, target }: BrakeSubject,
  moves: readonly Move[],
): Promise<Map<Move, MoveRecord | 'undo'>> {
  const candidates = moves.filter(({ origin }) => origin !== 'admin' && origin !== 'approval')
  if (candidates.length === 0) return new Map()
  const rows = await context.query<MoveRecord & { key: string }>(
    `SELECT target || ' ' || user_id AS key, origin, reason_keys AS "reasonKeys", undone_by AS "undoneBy" FROM recent_moves
     WHERE target = ANY($1) AND kind = $2 AND user_id = ANY($3) AND created_at > $4`,
    [
      [...new Set(candidates.flatMap((move) => listMoveTargets(target, move)))],
      OPPOSITE_KINDS[kind],
      candidates.map(({ userId }) => userId),
      getBrakeWindowStart(context.now),
    ],
  )
  const recent = new Map(rows.map((row) => [row.key, row]))
  function undoes(move: Move, each: BrakeTarget): boolean {
    const earlier = recent.get(`${each} ${move.userId}`)
    if (!earlier?.undoneBy.includes(move.origin)) return false
    return kind !== 'grant' || isSubset(earlier.reasonKeys, move.reasonKeys)
  }

  // An edit that looks like an undo may be the real slip, so the next edit can take back its removals in turn.
  function toRecord({ userId, origin, reasonKeys }: Move): MoveRecord | 'undo' {
    const isReversible = kind === 'removal' || recent.get(`${target} ${userId}`)?.origin === 'undo'
    return isReversible && UNDONE_BY_EDITS.includes(origin) && /^(group|state):/.test(target)
      ? { isUndo: true, origin: 'undo', reasonKeys, isCounted: false, undoneBy: UNDONE_BY_EDITS }
      : 'undo'
  }
  const undoing = candidates.filter((move) => {
    const targets = listMoveTargets(target, move)
    const namesOnlyTargets = targets[0] === target || targets.length === move.reasonKeys.length
    return namesOnlyTargets && targets.every((each) => undoes(move, each))
  })
  return new Map(undoing.map((move) => [move, toRecord(move)]))
}

/** How the brake remembers a join that it had no say in, such as one by request. */
const UNWEIGHED_JOIN: MoveRecord = { origin: 'admin', reasonKeys: [], isCounted: false, undoneBy: ['undo'] }

/** Tells the brake about moves that have been made. Every move of a person must end here, whatever caused it. */
export async function recordMoves(change: Change, moves: readonly MadeMove[]): Promise<void> {
  if (moves.length === 0) return
  const rows = moves.map(({ target, kind, userId, record }) => ({
    target,
    kind,
    userId,
    opposite: OPPOSITE_KINDS[kind],
    ...(record === 'undo'
      ? { isUndo: true }
      : (record ?? (kind === 'addition' && target.startsWith('group:') ? UNWEIGHED_JOIN : {}))),
  }))
  await statementsFor(change, rows).query(
    `WITH move AS (
       SELECT * FROM json_to_recordset($1) AS move(target text, kind text, "userId" int, opposite text,
         "isUndo" boolean, origin text, "reasonKeys" text[], "isCounted" boolean, "undoneBy" text[])
     ), undone AS (
       DELETE FROM recent_moves r USING move
       WHERE "isUndo" AND (r.target, r.kind, r.user_id) = (move.target, opposite, "userId")
     ), outdated AS (
       UPDATE recent_moves r SET undone_by = '{}' FROM move
       WHERE "isUndo" IS NULL AND (r.target, r.kind, r.user_id) = (move.target, opposite, "userId")
     )
     INSERT INTO recent_moves AS old (target, kind, user_id, origin, reason_keys, is_counted, undone_by, created_at)
     SELECT target, kind, "userId", origin, "reasonKeys", "isCounted", "undoneBy", $2 FROM move
     WHERE "isCounted" OR "undoneBy" <> '{}' OR '${BYPASS_KEY}' = ANY("reasonKeys")
     ON CONFLICT (target, kind, user_id) DO UPDATE
     SET origin = excluded.origin, reason_keys = excluded.reason_keys, undone_by = excluded.undone_by,
       is_counted = excluded.is_counted OR (old.is_counted AND old.created_at > $3), created_at = $2`,
    [JSON.stringify(rows), change.now, getBrakeWindowStart(change.now)],
  )
  await finishHoldEntries(change, moves)
}

/** Finds those of the users who have left a group with this permission in the last hour, by a removal that bypassed the brake. */
export async function findBypassingUserIds(
  context: BrakeContext,
  permission: string,
  userIds: readonly number[],
): Promise<Set<number>> {
  const rows = await context.tuples<[userId: number]>(
    `SELECT user_id FROM recent_moves r JOIN groups g ON target = 'group:' || g.id
     WHERE kind = 'removal' AND user_id = ANY($1) AND r.created_at > $2 AND $3 = ANY(reason_keys) AND $4 = ANY(permissions)
       AND NOT EXISTS (SELECT FROM memberships m WHERE (m.group_id, m.user_id) = (g.id, r.user_id))`,
    [userIds, getBrakeWindowStart(context.now), BYPASS_KEY, permission],
  )
  return new Set(rows.flat())
}

/** Counts the people whom edits have moved between groups or states, or would have but for the brake, since a time. */
export async function countPeopleMovedByEdits(context: BrakeContext, since: Date): Promise<number> {
  const [[count] = [0]] = await context.tuples<[number]>(
    `SELECT count(DISTINCT user_id)::int FROM (
       SELECT user_id, origin, kind, target, created_at FROM recent_moves
       UNION ALL SELECT user_id, origin, kind, target, created_at
       FROM hold_entries e JOIN holds ON id = hold_id WHERE e.status = 'waiting'
     ) move
     WHERE origin = ANY($1) AND created_at > $2 AND kind IN ('addition', 'removal') AND target ~ '^(group:|state:|organization-groups)'`,
    [EDIT_ORIGINS, since],
  )
  return count
}

export const pruneRecentMoves = (app: App): Job => ({
  name: 'brake.prune',
  schedule: '29 * * * *',
  run: () =>
    app.change(MUSTER_ACTOR, async ({ prisma, now }) => {
      await prisma.recentMove.deleteMany({ where: { createdAt: { lte: getBrakeWindowStart(now) } } })
      await prisma.replacedRule.deleteMany({ where: { replacedAt: { lte: addMilliseconds(now, -DAY) } } })
    }),
})
