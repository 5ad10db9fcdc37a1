// The options of pg-boss's queues. pg-boss copies them into each run, so both must be kept in line with the code.
import { randomUUID } from 'node:crypto'
import { isEqual, pickBy } from 'es-toolkit'
import type { PgBoss } from 'pg-boss'
import type { Db } from './database/client.ts'
import { DAY, HOUR, SECOND } from './time.ts'

export const MAX_JOB_TIMEOUT_MS = 23 * HOUR
export const MAX_JOB_CONCURRENCY = 50
export const RETRY_LIMIT = 15

/** The channel on which pg-boss's workers hear the name of a queue that has work. */
export const NOTIFY_CHANNEL_SQL = `'pgboss_' || left(encode(sha224('pgboss'), 'hex'), 24)`

/** pg-boss puts here a copy of each run that it will not retry, whichever server saw it fail, or if none did. */
export const GIVEN_UP_QUEUE = 'jobs.given-up'

const OPTIONS = {
  retryLimit: RETRY_LIMIT,
  retryDelay: 1,
  retryBackoff: true,
  retryDelayMax: HOUR / SECOND,
  // Muster enforces each job's own time limit. pg-boss must never get there first.
  expireInSeconds: (MAX_JOB_TIMEOUT_MS + HOUR) / SECOND,
  // A job whose server has died is handed out again when its heartbeat is missed.
  heartbeatSeconds: 60,
  // A run waits this long for a worker, for example while its plugin is not installed.
  retentionSeconds: (365 * DAY) / SECOND,
  deleteAfterSeconds: (7 * DAY) / SECOND,
  notify: true,
  deadLetter: GIVEN_UP_QUEUE,
}

/** All runs are in one group, so that a limit on the group is a limit for all the workers of a job. */
const RUN_GROUP = { id: 'all' }

/** Tells the keys that were given to `enqueue` from the random keys of other runs. */
export const GIVEN_KEY_PREFIX = 'key:'

export const toSingletonKey = (key?: string): string =>
  key === undefined ? randomUUID() : GIVEN_KEY_PREFIX + key

/**
 * The queue of a scheduled job keeps one waiting run for each key, and drops the others. Scheduled runs have neither
 * data nor a key, so they do not pile up. An enqueued run has a key of its own, so it is never dropped.
 */
export const getRunOptions = (data: object | null, key?: string) => ({
  group: RUN_GROUP,
  ...(data !== null && { singletonKey: toSingletonKey(key) }),
})

/** Creates the queues that are missing, and updates the others and their unfinished runs. Servers may do so at once. */
export async function syncQueues(
  boss: PgBoss,
  db: Db,
  jobs: readonly { name: string; schedule?: string | undefined }[],
): Promise<void> {
  const queues = new Map((await boss.getQueues()).map((queue) => [queue.name, queue]))
  if (!queues.has(GIVEN_UP_QUEUE)) await boss.createQueue(GIVEN_UP_QUEUE, { notify: true })
  for (const { name, schedule } of jobs) {
    const policy = schedule ? 'stately' : 'standard'
    const wanted = { ...OPTIONS, policy }
    const queue = queues.get(name)
    if (!queue) {
      await boss.createQueue(name, wanted)
    } else if (
      !isEqual(
        pickBy(queue, (_value, key) => key in wanted),
        wanted,
      )
    ) {
      // pg-boss cannot change a policy, other than by deleting the queue with its runs.
      await db.query('UPDATE pgboss.queue SET policy = $2 WHERE name = $1', [name, policy])
      await boss.updateQueue(name, OPTIONS)
    }
  }
  await syncRuns(
    db,
    jobs.map(({ name }) => name),
  )
}

/** Each column of a run, and the value that it should have. */
export const RUN_COLUMNS = {
  retry_limit: 'queue.retry_limit',
  retry_delay: 'queue.retry_delay',
  retry_backoff: 'queue.retry_backoff',
  retry_delay_max: 'queue.retry_delay_max',
  expire_seconds: 'queue.expire_seconds',
  heartbeat_seconds: 'queue.heartbeat_seconds',
  deletion_seconds: 'queue.deletion_seconds',
  dead_letter: 'queue.dead_letter',
  keep_until: `run.start_after + queue.retention_seconds * interval '1 second'`,
  group_id: `'${RUN_GROUP.id}'`,
  singleton_key: 'coalesce(run.singleton_key, CASE WHEN run.data IS NOT NULL THEN run.id::text END)',
}

async function syncRuns(db: Db, names: readonly string[]): Promise<void> {
  const columns = Object.keys(RUN_COLUMNS)
  const values = Object.values(RUN_COLUMNS).join()
  // Locked runs are skipped, so that two servers that start together neither wait for each other nor deadlock.
  await db.query(
    `WITH outdated AS MATERIALIZED (
       SELECT name, run.id FROM pgboss.job run JOIN pgboss.queue USING (name)
       WHERE name = ANY($1) AND state < 'completed'
         AND (${columns.map((column) => `run.${column}`).join()}) IS DISTINCT FROM (${values})
       FOR UPDATE OF run SKIP LOCKED
     )
     UPDATE pgboss.job run SET (${columns.join()}) = (${values})
     FROM outdated JOIN pgboss.queue USING (name) WHERE run.name = outdated.name AND run.id = outdated.id`,
    [names],
  )
}

/** Makes sure that a run is tried once more, even if this attempt was to be its last. */
export async function allowAnotherAttempt(db: Db, { name, id }: { name: string; id: string }): Promise<void> {
  await db.query(
    'UPDATE pgboss.job SET retry_limit = retry_count + 1 WHERE name = $1 AND id = $2 AND retry_limit <= retry_count',
    [name, id],
  )
}
