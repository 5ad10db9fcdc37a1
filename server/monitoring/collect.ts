// Collects the gauges that are read from the database at each scrape. Every server reports the same values.
import { Gauge, Registry } from 'prom-client'
import { keepsDailyBackups } from '../backup/settings.ts'
import { readBackupStatus } from '../backup/status.ts'
import { listReaderStatuses } from '../event-readers/status.ts'
import type { App } from '../platform/app.ts'
import { listInstalledServices } from '../services/registry.ts'
import { SWEEP_JOB } from '../smart-groups/triggers/sweep.ts'

/** The number of items that are waiting, and how many seconds the oldest item has waited. */
type Backlog = [name: string, count: number, seconds: number]

const secondsSinceOldestSql = (column: string, now: string) =>
  `greatest(extract(epoch FROM ${now} - min(${column})), 0)::float8`

/** Counts only work that is due, because a retry that is waiting for its time is not late. */
const loadQueueBacklogs = (app: App) =>
  app.db.tuples<Backlog>(
    `SELECT name, count(start_after)::int, ${secondsSinceOldestSql('start_after', 'now()')}
     FROM unnest($2::text[]) AS queue (name)
     LEFT JOIN (
       SELECT name, start_after FROM pgboss.job WHERE state < 'active' AND start_after <= now()
       UNION ALL SELECT name, now() - ($1::timestamptz - start_at) FROM postponed_runs WHERE start_at <= $1
     ) AS due USING (name)
     GROUP BY name
     UNION ALL
     SELECT 'smart-groups.backlog', count(*)::int, ${secondsSinceOldestSql('due_at', '$1')}
     FROM smart_group_backlog WHERE due_at <= $1
     UNION ALL
     SELECT 'services/' || id || '.sync', count(user_id)::int, ${secondsSinceOldestSql('next_attempt_at', '$1')}
     FROM unnest($3::text[]) AS id LEFT JOIN service_accounts ON service_id = id AND next_attempt_at <= $1
     GROUP BY id`,
    [app.now(), app.jobs.names(), listServiceIds(app)],
  )

const loadReaderBacklogs = async (app: App) =>
  (await listReaderStatuses(app)).map(({ name, lagEvents, lagSeconds }): Backlog => [
    name,
    lagEvents,
    lagSeconds,
  ])

const countFailingServiceAccounts = (app: App) =>
  app.db.tuples<[service: string, count: number]>(
    `SELECT id, count(user_id)::int FROM unnest($1::text[]) AS id
     LEFT JOIN service_accounts ON service_id = id AND (attempts > 0 OR refusals <> '{}') GROUP BY id`,
    [listServiceIds(app)],
  )

async function loadLastSweepTime({ db }: App): Promise<number> {
  const [row] = await db.tuples<[number | null]>(
    `SELECT extract(epoch FROM max(completed_on))::float8 FROM pgboss.job WHERE name = $1 AND state = 'completed'`,
    [SWEEP_JOB],
  )
  return row?.[0] ?? 0
}

const listServiceIds = (app: App) => listInstalledServices(app).map(({ id }) => id)

export async function collectDatabaseMetrics(app: App): Promise<Registry> {
  const registry = new Registry()
  const createGauge = (name: string, help: string, ...labelNames: string[]) =>
    new Gauge({ name: `muster_${name}`, help, labelNames, registers: [registry] })
  const setBacklogGauges = (backlogs: Backlog[], counts: Gauge, ages: Gauge) => {
    for (const [name, count, seconds] of backlogs) {
      counts.labels(name).set(count)
      ages.labels(name).set(seconds)
    }
  }

  setBacklogGauges(
    await loadQueueBacklogs(app),
    createGauge('queue_length', 'Work that is due and waits.', 'queue'),
    createGauge('queue_age_seconds', 'How long the oldest work has been due.', 'queue'),
  )
  setBacklogGauges(
    await loadReaderBacklogs(app),
    createGauge('event_lag_events', 'How far a reader is behind the end of the event log.', 'reader'),
    createGauge(
      'event_lag_seconds',
      'The age of the oldest event that a reader has yet to handle.',
      'reader',
    ),
  )
  const failing = createGauge(
    'service_accounts_failing',
    'Accounts that are retrying or have failed.',
    'service',
  )
  for (const [service, count] of await countFailingServiceAccounts(app)) failing.labels(service).set(count)
  createGauge('sweep_last_success_timestamp_seconds', 'When a sweep last succeeded, or 0.').set(
    await loadLastSweepTime(app),
  )
  if (keepsDailyBackups(app)) {
    const { newestAt, failure } = await readBackupStatus(app.db)
    createGauge(
      'backup_last_success_timestamp_seconds',
      'When the newest automatic backup was made, or 0.',
    ).set((newestAt?.getTime() ?? 0) / 1000)
    createGauge('backup_failing', '1 if the latest daily backup failed, and 0 if not.').set(failure ? 1 : 0)
  }
  return registry
}
