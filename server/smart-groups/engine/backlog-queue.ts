import type { EvaluationCause } from '../../groups/members.ts'
import type { Db } from '../../platform/database/client.ts'
import { MINUTE } from '../../platform/time.ts'
import type { UserSet } from './batches.ts'

/** Beyond this, looking at everyone costs little more than keeping the list. */
const LONGEST_LIST = 20_000
const RETRY_MS = 5 * MINUTE

/** Whom to look at, by the id of the smart group. */
export type ReconcileWork = Map<number, 'everyone' | Set<number>>

export function addWork(work: ReconcileWork, groupId: number, scope: UserSet | readonly number[]): void {
  const listed = work.get(groupId) ?? new Set<number>()
  if (listed === 'everyone') return
  if (scope !== 'everyone') for (const userId of scope) listed.add(userId)
  if (scope === 'everyone' || listed.size > LONGEST_LIST) work.set(groupId, 'everyone')
  else if (listed.size > 0) work.set(groupId, listed)
}

export function createWork(
  entries: Iterable<readonly [groupId: number, scope: UserSet | readonly number[]]>,
): ReconcileWork {
  const work: ReconcileWork = new Map()
  for (const [groupId, scope] of entries) addWork(work, groupId, scope)
  return work
}

/** Leaves work to the backlog, where a server takes it up once it is due. */
export async function deferWork(
  db: Db,
  work: ReconcileWork,
  cause: EvaluationCause,
  dueAt: Date,
): Promise<void> {
  for (const [groupId, scope] of work) {
    await db.query(
      `INSERT INTO smart_group_backlog (group_id, is_everyone, user_ids, cause, due_at)
       SELECT group_id, $2, $3, $4, $5 FROM smart_groups WHERE group_id = $1 FOR KEY SHARE`,
      [groupId, scope === 'everyone', scope === 'everyone' ? [] : [...scope], cause, dueAt],
    )
  }
}

/** Retries fall on a grid, so that those of one group come due together and merge. */
export const getNextRetryTime = (now: Date): Date =>
  new Date((Math.floor(now.getTime() / RETRY_MS) + 1) * RETRY_MS)
