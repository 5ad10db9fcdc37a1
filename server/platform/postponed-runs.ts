// Runs of jobs that wait in Muster's own table before they go to pg-boss, which knows neither the injected clock nor
// how to join two runs. pg-boss never has more than one unfinished run for a key, so twins cannot run together.
import type { App } from './app.ts'
import type { Database, Db } from './database/client.ts'
import type { JobRun } from './job-attempts.ts'
import { NOTIFY_CHANNEL_SQL, RETRY_LIMIT, RUN_COLUMNS } from './job-queues.ts'

const RUNS_PER_RELEASE = 1000

/** Stores a run. If one with its key is stored already, the earliest start and the newest data win. */
export async function postponeNewRun(
  tx: Db,
  { name, key, data, startAt }: { name: string; key: string; data: object; startAt: Date },
): Promise<void> {
  await tx.query(
    `INSERT INTO postponed_runs AS old (name, key, data, start_at) VALUES ($1, $2, $3, $4)
     ON CONFLICT (name, key) DO UPDATE SET data = $3, start_at = least(old.start_at, $4), failures = 0`,
    [name, key, JSON.stringify(data), startAt],
  )
}

/**
 * Takes a run away from pg-boss without counting its attempt. A twin that was enqueued meanwhile has newer data.
 * Scheduled runs share the empty key, so they do not pile up here either.
 */
export async function postponeActiveRun(db: Db, { name, id, retryCount }: JobRun, startAt: Date) {
  await db.query(
    `WITH run AS (
       DELETE FROM pgboss.job WHERE name = $1 AND id = $2 AND retry_count = $3 AND state = 'active' RETURNING *
     )
     INSERT INTO postponed_runs AS twin (name, key, data, start_at, failures)
     SELECT name, coalesce(singleton_key, ''), data, $4, retry_count FROM run
     ON CONFLICT (name, key) DO UPDATE SET start_at = least(twin.start_at, $4)`,
    [name, id, retryCount, startAt],
  )
}

/** Joins a run that is about to start with its postponed twin, whose data it takes, and whose attempts too. */
export async function joinPostponedTwin(db: Db, run: JobRun): Promise<JobRun> {
  // A twin that is locked is being enqueued again, and gets a run of its own after this one.
  const [joined] = await db.query<Pick<JobRun, 'data'>>(
    `WITH claimed AS (
       SELECT name, coalesce(singleton_key, '') AS key FROM pgboss.job
       WHERE name = $1 AND id = $2 AND retry_count = $3 AND state = 'active' FOR UPDATE
     ), twin AS (
       DELETE FROM postponed_runs WHERE (name, key) = (
         SELECT name, key FROM postponed_runs JOIN claimed USING (name, key) FOR UPDATE OF postponed_runs SKIP LOCKED
       ) RETURNING data, failures
     )
     UPDATE pgboss.job run SET data = twin.data, retry_limit = retry_count + greatest($4 - failures, 0)
     FROM twin WHERE name = $1 AND id = $2 RETURNING run.data`,
    [run.name, run.id, run.retryCount, RETRY_LIMIT],
  )
  return { ...run, ...joined }
}

/**
 * Postpones a run that has just been claimed, if it is one too many. pg-boss counts the active runs before it claims
 * one, but without a lock, so two workers can both take the last place.
 */
export function postponeIfOverLimit(db: Database, run: JobRun, limit: number, now: Date): Promise<boolean> {
  return db.transaction(async (tx) => {
    await tx.query(`SELECT pg_advisory_xact_lock(hashtext('muster jobs'), hashtext($1))`, [run.name])
    const active = await tx.query(`SELECT FROM pgboss.job WHERE name = $1 AND state = 'active'`, [run.name])
    if (active.length > limit) await postponeActiveRun(tx, run, now)
    return active.length > limit
  })
}

const twinExists = (condition: string) =>
  `EXISTS (SELECT FROM pgboss.job twin WHERE twin.name = own.name AND singleton_key = key AND ${condition})`

const RELEASE_SQL = `
  WITH due AS MATERIALIZED (
    SELECT name, key FROM postponed_runs own
    WHERE start_at <= $2 AND name = ANY($1)
      AND NOT ${twinExists(`state < 'active'`)} AND NOT ${twinExists(`state = 'active'`)}
    ORDER BY start_at LIMIT ${RUNS_PER_RELEASE} FOR UPDATE SKIP LOCKED
  ), run AS (
    DELETE FROM postponed_runs own USING due WHERE own.name = due.name AND own.key = due.key
    RETURNING own.name, gen_random_uuid() AS id, data, nullif(own.key, '') AS singleton_key, failures,
      now() AS start_after, start_at
  ), released AS (
    INSERT INTO pgboss.job (name, id, data, retry_count, policy, created_on, ${Object.keys(RUN_COLUMNS).join()})
    SELECT name, id, data, failures, policy, now() + row_number() OVER (ORDER BY start_at) * interval '1 microsecond',
      ${Object.values(RUN_COLUMNS).join()}
    FROM run JOIN pgboss.queue USING (name)
    ON CONFLICT DO NOTHING RETURNING name
  ), hastened AS (
    UPDATE pgboss.job SET start_after = now() WHERE (name, id) IN (
      SELECT name, id FROM pgboss.job twin JOIN postponed_runs USING (name)
      WHERE singleton_key = key AND start_at <= $2 AND name = ANY($1)
        AND state = 'retry' AND start_after > now()
      FOR UPDATE OF twin SKIP LOCKED
    ) RETURNING name
  )
  SELECT count(*)::int, pg_notify(${NOTIFY_CHANNEL_SQL}, name)
  FROM (TABLE released UNION ALL TABLE hastened) woken GROUP BY name`

/**
 * Hands the runs that are due to pg-boss, and returns whether more may be due. A run stays here while pg-boss has its
 * twin. If that twin waits for a retry, the wait is cut short, because the earliest start wins.
 */
export async function releaseDueRuns({ db, now }: Pick<App, 'db' | 'now'>, names: readonly string[]) {
  // Servers ask often, and this statement is much cheaper to plan.
  const due = await db.prepared.query(
    'SELECT FROM postponed_runs WHERE start_at <= $2 AND name = ANY($1) LIMIT 1',
    [names, now()],
  )
  if (due.length === 0) return false
  const counts = await db.tuples<[number]>(RELEASE_SQL, [names, now()])
  return counts.reduce((sum, [count]) => sum + count, 0) >= RUNS_PER_RELEASE
}
