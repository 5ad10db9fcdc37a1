import { vi } from 'vitest'
import type { App } from '../../server/platform/app.ts'
import { NOTIFY_CHANNEL_SQL } from '../../server/platform/job-queues.ts'

/** Waits until all jobs in a queue have completed, and returns their rows. It skips the delays before retries. */
export async function waitUntilJobsComplete({ db }: App, name: string) {
  const jobs = () =>
    db.query('SELECT state, retry_count, data, output FROM pgboss.job WHERE name = $1', [name])
  async function isDone() {
    await db.query(
      `WITH due AS (UPDATE pgboss.job SET start_after = now() WHERE name = $1 AND state = 'retry' RETURNING name)
       SELECT pg_notify(${NOTIFY_CHANNEL_SQL}, name) FROM due`,
      [name],
    )
    return (await jobs()).every(({ state }) => state === 'completed')
  }
  await vi.waitUntil(isDone, { timeout: 30_000, interval: 50 })
  return jobs()
}
