import { setTimeout as sleep } from 'node:timers/promises'
import type { App } from '../../server/platform/app.ts'
import { waitUntilIdle } from '../../server/testing/wait-until-idle.ts'

const IS_RUNNING = `SELECT FROM pgboss.job WHERE state IN ('created', 'active') AND name LIKE 'plugins/%' LIMIT 1`
const IS_DUE = 'SELECT FROM postponed_runs WHERE start_at <= $1 LIMIT 1'

/** Like `waitUntilIdle`, which wakes every loop fifty times a second. While plugins' jobs run, this costs much less. */
export async function waitForJobs(app: App): Promise<void> {
  for (const deadline = AbortSignal.timeout(600_000); !deadline.aborted;) {
    if ((await app.db.prepared.query(IS_RUNNING, [])).length === 0) {
      if ((await app.db.prepared.query(IS_DUE, [app.now()])).length === 0) break
      app.poller.wake()
    }
    await sleep(50)
  }
  await waitUntilIdle(app, 60_000)
}
