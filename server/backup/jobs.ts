// The job queue's tables belong to pg-boss and change with its version, so a backup stores the jobs and not
// the tables.
import { randomUUID } from 'node:crypto'
import { getConstructionPlans, PgBoss } from 'pg-boss'
import type { Db } from '../platform/database/client.ts'
import { fetchInBatches } from '../platform/database/cursor.ts'
import { getRunOptions, GIVEN_KEY_PREFIX, GIVEN_UP_QUEUE } from '../platform/job-queues.ts'
import { executor } from '../platform/jobs.ts'
import type { BackupJobBatch, BackupQueue } from './format.ts'

/** Yields the jobs that are waiting or running. A running job starts again after a restore. */
export async function* readPendingJobs(tx: Db): AsyncGenerator<BackupJobBatch> {
  const [isInstalled] = await tx.query(`SELECT WHERE to_regclass('pgboss.queue') IS NOT NULL`)
  if (!isInstalled) return
  const queues = await tx.query<BackupQueue>(
    `SELECT name, policy FROM pgboss.queue WHERE NOT starts_with(name, '__pgboss') AND name <> $1 ORDER BY name`,
    [GIVEN_UP_QUEUE],
  )
  for (const queue of queues) {
    const pending = `SELECT coalesce(data, 'null')::text, to_json(start_after) #>> '{}',
                       substring(singleton_key FROM '^${GIVEN_KEY_PREFIX}(.*)$')
                     FROM pgboss.job WHERE name = $1 AND state < 'completed' ORDER BY created_on`
    for await (const rows of fetchInBatches<[string, string, string | null]>(tx, pending, [queue.name]))
      yield {
        queue,
        jobs: rows.map(([data, startAfter, key]) => ({ data, startAfter, key: key ?? undefined })),
      }
  }
}

/** Removes the BEGIN and COMMIT that pg-boss puts around its SQL. They would commit a partial restore. */
function stripTransaction(sql: string): string {
  const inner = /^\s*BEGIN;(?:\s*SET LOCAL [^;]*;)*(.*)COMMIT;\s*$/s.exec(sql)?.[1] ?? sql
  if (/\bCOMMIT;/.test(inner)) throw new Error('pg-boss would commit in the middle of a restore')
  return inner
}

/** Creates the tables of pg-boss inside the transaction, and returns a writer that inserts jobs. */
export async function createJobWriter(tx: Db) {
  const { executeSql } = executor(tx)
  const db = { executeSql: (text: string, values?: unknown[]) => executeSql(stripTransaction(text), values) }
  await db.executeSql(getConstructionPlans())
  const noBackgroundWork = { migrate: false, supervise: false, schedule: false, registerInstance: false }
  const boss = new PgBoss({ db, ...noBackgroundWork, openTelemetry: { enabled: false } })
  // The timers of pg-boss use the same transaction, so the next statement of the restore fails too if they
  // fail.
  boss.on('error', () => undefined)
  await boss.start()

  return {
    async write({ queue: { name, policy }, jobs }: BackupJobBatch): Promise<void> {
      // The next start gives the queue and its jobs their other options.
      await boss.createQueue(name, { policy })
      const now = new Date()
      const ids = jobs.map(() => randomUUID())
      await boss.insert(
        name,
        jobs.map(({ data, startAfter, key }, index) => ({
          id: ids[index],
          // A scheduled run has no data. The data of the others is written below.
          ...getRunOptions(data === 'null' ? null : {}, key),
          // A job's time to live counts from `startAfter`. A time in the past is dropped, so that the jobs in
          // an old backup do not expire.
          ...(new Date(startAfter) > now && { startAfter }),
        })),
      )
      // The data goes to PostgreSQL as text. Through pg-boss, deeply nested data would overflow the stack.
      await tx.query(
        `UPDATE pgboss.job SET data = nullif(given.data, 'null')::jsonb
         FROM unnest($2::uuid[], $3::text[]) AS given(id, data) WHERE name = $1 AND job.id = given.id`,
        [name, ids, jobs.map(({ data }) => data)],
      )
    },
    [Symbol.asyncDispose]: () => boss.stop({ graceful: false }),
  }
}
