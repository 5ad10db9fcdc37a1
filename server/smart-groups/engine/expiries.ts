// A filter can say when its answer runs out. These times are stored, and the user is then evaluated again.
import { chunk } from 'es-toolkit'
import type { GetFilterResults } from '../../filter-engine/evaluator.ts'
import type { EvaluationCause } from '../../groups/members.ts'
import type { Db } from '../../platform/database/client.ts'
import { MINUTE } from '../../platform/time.ts'
import type { UserBatch } from './batches.ts'
import { isMember } from './decide.ts'
import type { Rule } from './rules.ts'

const ROWS_PER_STATEMENT = 10_000

export interface AnswerExpiry {
  readonly groupId: number
  readonly userId: number
  readonly time: number
}

/**
 * Lists the first time at which any of a group's filters, or any term of them, may answer differently for each user.
 * An answer that had run out before it was asked for must not keep the server busy, so it lasts a minute.
 */
export async function listExpiries(
  rule: Rule,
  { users, standings }: UserBatch,
  getResults: GetFilterResults,
  askedAt: Date,
): Promise<AnswerExpiry[]> {
  const times = new Map<number, number>()
  for (const filterId of rule.reads.filterIds) {
    for (const [position, given] of (await getResults(filterId)).expiries) {
      const time = given > askedAt.getTime() ? given : askedAt.getTime() + MINUTE
      times.set(position, Math.min(time, times.get(position) ?? time))
    }
  }
  return [...times].flatMap(([position, time]) => {
    const user = users[position]
    // A user with a standing may be about to get their place back.
    const isChecked =
      user && (rule.isAuto || isMember({ rule, user }) || standings.get(rule.id)?.has(user.id))
    return isChecked ? { groupId: rule.id, userId: Number(user.id), time } : []
  })
}

/**
 * A stored time only ever moves earlier, so evaluations that overlap cannot lose one. At worst, a user is evaluated
 * once too often. Call this after the decisions are committed, so that the next evaluation sees them.
 */
export async function saveExpiries(db: Db, expiries: readonly AnswerExpiry[]): Promise<void> {
  for (const rows of chunk(expiries, ROWS_PER_STATEMENT)) {
    await db.query(
      `INSERT INTO answer_expiries AS stored
       SELECT given.* FROM (
         SELECT group_id, user_id, to_timestamp(time / 1000) AS expires_at
         FROM unnest($1::int[], $2::int[], $3::float8[]) AS each(group_id, user_id, time)) given
       JOIN smart_groups USING (group_id) LEFT JOIN answer_expiries known USING (group_id, user_id)
       WHERE known.expires_at IS NULL OR known.expires_at > given.expires_at
       ORDER BY group_id, user_id FOR KEY SHARE OF smart_groups
       ON CONFLICT (group_id, user_id) DO UPDATE SET expires_at = least(stored.expires_at, excluded.expires_at)`,
      [rows.map(({ groupId }) => groupId), rows.map(({ userId }) => userId), rows.map(({ time }) => time)],
    )
  }
}

/** Moves the users whose answers have run out to the backlog. */
export async function enqueueExpiredAnswers(db: Db, now: Date): Promise<void> {
  await db.query(
    `WITH due AS (
       DELETE FROM answer_expiries WHERE (group_id, user_id) IN (
         SELECT group_id, user_id FROM answer_expiries WHERE expires_at <= $1 FOR UPDATE SKIP LOCKED)
       RETURNING group_id, user_id
     )
     INSERT INTO smart_group_backlog (group_id, is_everyone, user_ids, cause, due_at)
     SELECT group_id, false, array_agg(user_id), $2, $1 FROM due GROUP BY group_id`,
    [now, 'answer_expired' satisfies EvaluationCause],
  )
}
