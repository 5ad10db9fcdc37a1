// The work that reconciling is given, and the table in which work waits until it is due.
import type { EvaluationCause } from '../../groups/members.ts'
import type { Change } from '../../platform/change.ts'
import type { Db } from '../../platform/database/client.ts'
import type { BacklogEntry } from '../../platform/database/generated/client.ts'
import { MINUTE } from '../../platform/time.ts'
import type { UserSet } from './batches.ts'

/** With more users than this, evaluating everyone costs little more than keeping the list. */
const MAX_LISTED_USERS = 20_000
const RETRY_INTERVAL_MS = 5 * MINUTE

/** The names of the readers that reconcile after events. */
export const LIVE_READERS = { users: 'smart-groups/users', rules: 'smart-groups/rules' } as const

/** Selects the id of the newest event that both readers have handled. */
export const HANDLED_EVENT_ID_SQL = `
  SELECT min(position) FROM event_cursors WHERE reader IN ('${LIVE_READERS.users}', '${LIVE_READERS.rules}')`

/** The users to evaluate, by the id of the smart group. */
export type ReconcileWork = Map<number, 'everyone' | Set<number>>

export function addWork(work: ReconcileWork, groupId: number, users: UserSet | readonly number[]): void {
  const listed = work.get(groupId) ?? new Set<number>()
  if (listed === 'everyone') return
  if (users !== 'everyone') for (const userId of users) listed.add(userId)
  if (users === 'everyone' || listed.size > MAX_LISTED_USERS) work.set(groupId, 'everyone')
  else if (listed.size > 0) work.set(groupId, listed)
}

export function createWork(
  entries: Iterable<readonly [groupId: number, users: UserSet | readonly number[]]>,
): ReconcileWork {
  const work: ReconcileWork = new Map()
  for (const [groupId, users] of entries) addWork(work, groupId, users)
  return work
}

/**
 * Adds work to the backlog, where a server takes it up once it is due. The entry notes which events were unhandled,
 * because they tell the origin of the work after the readers have moved on.
 */
export async function deferWork(
  db: Db,
  work: ReconcileWork,
  cause: EvaluationCause,
  dueAt: Date,
): Promise<void> {
  for (const [groupId, users] of work) {
    await db.query(
      `INSERT INTO smart_group_backlog (group_id, is_everyone, user_ids, cause, due_at, after_event_id)
       SELECT group_id, $2, $3, $4, $5, CASE WHEN $4 <> 'retry' THEN (${HANDLED_EVENT_ID_SQL}) END FROM smart_groups WHERE group_id = $1 FOR KEY SHARE`,
      [groupId, users === 'everyone', users === 'everyone' ? [] : [...users], cause, dueAt],
    )
  }
}

/** Retry times are rounded up to the interval, so that a group's retries come due together and are merged. */
export const getNextRetryTime = (now: Date): Date =>
  new Date((Math.floor(now.getTime() / RETRY_INTERVAL_MS) + 1) * RETRY_INTERVAL_MS)

/** Adds each expired grace period to the backlog. That happens only once, even if the member then stays. */
export async function enqueueExpiredGraces(change: Change): Promise<void> {
  await change.query(
    `WITH due AS (
       UPDATE grace_periods SET is_overdue = true WHERE expires_at <= $1 AND NOT is_overdue
       RETURNING group_id, user_id
     )
     INSERT INTO smart_group_backlog (group_id, is_everyone, user_ids, cause, due_at)
     SELECT group_id, false, array_agg(DISTINCT user_id), $2, $1 FROM due GROUP BY group_id`,
    [change.now, 'grace_expired' satisfies EvaluationCause],
  )
}

/** Tells whether anything is due, with a single statement, because it is polled often. */
export async function pollBacklog(db: Db, now: Date) {
  const [[hasExpiredGraces, hasExpiredAnswers, hasDueEntries] = []] = await db.tuples<boolean[]>(
    `SELECT EXISTS (SELECT FROM grace_periods WHERE expires_at <= $1 AND NOT is_overdue),
       EXISTS (SELECT FROM answer_expiries WHERE expires_at <= $1),
       EXISTS (SELECT FROM smart_group_backlog WHERE due_at <= $1)`,
    [now],
  )
  return { hasExpiredGraces, hasExpiredAnswers, hasDueEntries }
}

export const loadDueEntries = (
  db: Db,
  now: Date,
  skippedGroupIds: Iterable<number>,
): Promise<BacklogEntry[]> =>
  db.prisma.backlogEntry.findMany({
    where: { dueAt: { lte: now }, groupId: { notIn: [...skippedGroupIds] } },
    orderBy: { id: 'asc' },
  })

export const entriesToWork = (entries: readonly BacklogEntry[]): ReconcileWork =>
  createWork(entries.map(({ groupId, isEveryone, userIds }) => [groupId, isEveryone ? 'everyone' : userIds]))

export async function deleteBacklogEntries(db: Db, entries: readonly BacklogEntry[]): Promise<void> {
  await db.prisma.backlogEntry.deleteMany({ where: { id: { in: entries.map(({ id }) => id) } } })
}
