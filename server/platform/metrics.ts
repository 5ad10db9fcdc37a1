import { Counter, Gauge, Histogram, Registry } from 'prom-client'

const REQUEST_BUCKETS = [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10]
const LOCK_BUCKETS = [0.001, 0.005, 0.025, 0.1, 0.25, 0.5, 1, 2.5, 10, 60]
const WORK_BUCKETS = [0.1, 0.5, 1, 5, 15, 60, 300, 900]

export type Metrics = ReturnType<typeof createMetrics>

/**
 * Creates the metrics of one process, which docs/monitoring.md lists. Label values come from the code or the
 * configuration and never from a request, so that no caller can make the registry grow.
 */
export function createMetrics() {
  const registry = new Registry()
  const metricOptions = (name: string, help: string) => ({
    name: `muster_${name}`,
    help,
    registers: [registry],
  })
  return {
    registry,
    requests: new Counter({
      ...metricOptions('http_requests_total', 'HTTP requests that have ended.'),
      labelNames: ['route', 'status'],
    }),
    requestSeconds: new Histogram({
      ...metricOptions(
        'http_request_duration_seconds',
        'How long HTTP requests took, apart from event streams.',
      ),
      labelNames: ['route'],
      buckets: REQUEST_BUCKETS,
    }),
    sockets: new Gauge(metricOptions('websockets', 'Open WebSockets.')),
    databaseUp: new Gauge(
      metricOptions('database_up', '1 if the database answered this scrape, and 0 if not.'),
    ),
    errors: new Counter(
      metricOptions('errors_total', 'Lines logged as errors, such as those of masked failures.'),
    ),
    lockWaitSeconds: new Histogram({
      ...metricOptions('change_lock_wait_seconds', 'How long changes waited for the lock on writes.'),
      buckets: LOCK_BUCKETS,
    }),
    lockHoldSeconds: new Histogram({
      ...metricOptions('change_lock_hold_seconds', 'How long changes kept the lock on writes.'),
      buckets: LOCK_BUCKETS,
    }),
    jobs: new Counter({
      ...metricOptions('jobs_total', 'Attempts at background jobs.'),
      labelNames: ['queue', 'outcome'],
    }),
    sweepSeconds: new Histogram({
      ...metricOptions('sweep_duration_seconds', 'How long the sweeps took that succeeded.'),
      buckets: WORK_BUCKETS,
    }),
    handlerFailures: new Counter({
      ...metricOptions('event_handler_failures_total', 'Failed attempts to handle events.'),
      labelNames: ['reader'],
    }),
    syncFailures: new Counter({
      ...metricOptions(
        'service_sync_failures_total',
        'Calls in the background that a service failed or refused.',
      ),
      labelNames: ['service'],
    }),
  }
}

/** Does a piece of work, and records how long it took if it succeeds. */
export async function timed<Result>(histogram: Histogram, work: () => Promise<Result>): Promise<Result> {
  const stopTimer = histogram.startTimer()
  const result = await work()
  stopTimer()
  return result
}
