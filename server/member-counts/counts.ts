// Works out past member counts by taking the recorded moves back from the present count.
import { range, sumBy } from 'es-toolkit'
import type { Db } from '../platform/database/client.ts'
import { DAY } from '../platform/time.ts'

/** What is known about the members of one group or state. Times are in milliseconds. */
export interface CountHistory {
  readonly id: number
  readonly count: number
  /** By how much the count changed, for each day on which somebody moved. */
  readonly days: readonly (readonly [startsAt: number, delta: number])[]
  /** An import brings members without a history. */
  readonly importedAt: number | null
  /** When the history began to be kept in full, if that is on record. */
  readonly startsAt: number | null
}

export interface MemberCount {
  readonly startsAt: Date
  readonly count: number | null
  readonly unknownReason: string | null
}

const toMilliseconds = (date: string) => `(extract(epoch FROM ${date}) * 1000)::float8`

/** One statement reads the counts and the moves, so that no move can come between them. */
const selectHistories = (count: string, moves: string, startsAt: string) => `
  WITH by_day AS (
    SELECT id, date_trunc('day', created_at, 'UTC') AS day, sum(delta) AS delta
    FROM (${moves}) move(id, delta, created_at) WHERE id = ANY($1) GROUP BY 1, 2
  ), by_id AS (
    SELECT id, json_agg(json_build_array(${toMilliseconds('day')}, delta) ORDER BY day) AS days FROM by_day GROUP BY id
  )
  SELECT id, (${count})::int AS count, coalesce(days, '[]') AS days, ${toMilliseconds(startsAt)} AS "startsAt",
    (SELECT ${toMilliseconds('max(created_at)')} FROM imports) AS "importedAt"
  FROM unnest($1::int[]) wanted(id) LEFT JOIN by_id USING (id)`

const HISTORY_SQL = {
  group: selectHistories(
    'SELECT count(*) FROM memberships WHERE group_id = wanted.id',
    'SELECT group_id, CASE WHEN joined THEN 1 ELSE -1 END, created_at FROM membership_changes',
    'NULL::timestamptz',
  ),
  // Every user begins as a guest.
  state: selectHistories(
    'SELECT count(*) FROM users WHERE state_id = wanted.id',
    `SELECT states.id, 1, joined_at FROM users, states WHERE is_guest
     UNION ALL SELECT old_state_id, -1, created_at FROM state_changes
     UNION ALL SELECT new_state_id, 1, created_at FROM state_changes
     UNION ALL SELECT state_id, delta, created_at FROM erased_state_moves`,
    '(SELECT starts_at FROM state_history_start)',
  ),
}

export const loadCountHistories = (db: Db, of: keyof typeof HISTORY_SQL, ids: readonly number[]) =>
  db.query<CountHistory>(HISTORY_SQL[of], [ids])

/** Finds the time before which the moves are not all on record. */
function findGap({ count, days, importedAt, startsAt }: CountHistory, today: number) {
  if (importedAt !== null && importedAt >= (startsAt ?? 0))
    return { endsAt: importedAt, reason: 'The community had not been imported yet.' }
  if (startsAt !== null) return { endsAt: startsAt, reason: 'Muster did not keep this history yet.' }
  // A whole history adds up to the present count. If it does not, somebody has deleted its oldest part.
  if (sumBy(days, ([, delta]) => delta) === count) return undefined
  return { endsAt: days[0]?.[0] ?? today, reason: 'The history does not reach back this far.' }
}

/** Lists the count at the end of each of the last days, oldest first. */
export function listMemberCounts(history: CountHistory, dayCount: number, now: Date): MemberCount[] {
  const today = Math.floor(now.getTime() / DAY) * DAY
  const gap = findGap(history, today)
  const deltas = new Map(history.days)
  let { count } = history
  return range(dayCount)
    .map((age) => {
      const start = today - age * DAY
      const unknownReason = age > 0 && gap && start + DAY <= gap.endsAt ? gap.reason : null
      const point = { startsAt: new Date(start), count: unknownReason ? null : count, unknownReason }
      count -= deltas.get(start) ?? 0
      return point
    })
    .toReversed()
}
