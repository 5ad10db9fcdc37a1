import { setTimeout as sleep } from 'node:timers/promises'
import { getReminderCutoff } from '../brake/announce.ts'
import type { App } from '../platform/app.ts'
import { IS_TRIAL_SQL } from '../platform/trial.ts'
import { pluginJobs, pluginReaders } from '../plugin-api/background.ts'
import { listInstalledServices } from '../services/registry.ts'

const POLL_MS = 20

// This is one statement, so that it cannot miss work that moves from one table to another. It ignores the cursors,
// jobs and service accounts of uninstalled plugins, because nothing will ever process them.
const PENDING_WORK_SQL = `
  SELECT 'the event reader ' || reader FROM event_cursors
    WHERE reader <> 'pruned' AND position < (SELECT max(id) FROM events)
      AND (reader NOT LIKE 'plugins/%' OR reader = ANY($2))
  UNION SELECT 'the job ' || name FROM pgboss.job
    WHERE (state = 'active' OR state = 'created' AND start_after <= clock_timestamp())
      AND name NOT LIKE '\\_\\_%' AND (name NOT LIKE 'plugins/%' OR name = ANY($2))
  UNION SELECT 'the job ' || name FROM postponed_runs
    WHERE start_at <= $1 AND (name NOT LIKE 'plugins/%' OR name = ANY($2))
  UNION SELECT 'the webhook endpoint ' || name FROM webhook_endpoints
    WHERE is_enabled AND position < (SELECT max(id) FROM events) AND coalesce(next_attempt_at <= $1, true)
  UNION SELECT 'the effects of an edit' FROM batched_work
  UNION SELECT 'smart groups' FROM smart_group_backlog WHERE due_at <= $1
  UNION SELECT 'smart groups' FROM answer_expiries WHERE expires_at <= $1
  UNION SELECT 'grace periods' FROM grace_periods WHERE expires_at <= $1 AND NOT is_overdue
  UNION SELECT 'reminders of holds' FROM holds WHERE status = 'open' AND announced_at <= $4
  UNION SELECT 'the service ' || service_id FROM (
      SELECT service_id, is_stale OR is_syncing OR check_closing_at <= $1 AND NOT ${IS_TRIAL_SQL} AS is_busy,
        next_attempt_at, false AS is_notice
      FROM service_accounts
      UNION ALL SELECT service_id, false, next_attempt_at, true FROM service_notices
    ) work
    WHERE service_id = ANY($3) AND (is_busy OR next_attempt_at <= $1 AND NOT EXISTS (
      SELECT FROM service_pauses pause
      WHERE pause.service_id = work.service_id AND ends_at > $1 AND (is_notice OR NOT only_notices)
    ))
  ORDER BY 1`

export async function waitUntilIdle(app: App, timeoutMs: number): Promise<void> {
  const workers = [...pluginReaders(app), ...pluginJobs(app)].map(({ name }) => name)
  const serviceIds = listInstalledServices(app).map(({ id }) => id)
  const deadline = AbortSignal.timeout(timeoutMs)
  for (;;) {
    const busy = await app.db.tuples<[string]>(PENDING_WORK_SQL, [
      app.now(),
      workers,
      serviceIds,
      getReminderCutoff(app),
    ])
    if (busy.length === 0) return
    if (deadline.aborted) {
      throw new Error(`Still busy after ${timeoutMs} ms: ${busy.join(', ')}. The server's logs may say why.`)
    }
    app.poller.wake()
    await sleep(POLL_MS)
  }
}
