import type { EnqueueOptions } from '@muster-auth/sdk'
import type pg from 'pg'
import { PgBoss, type WorkConcurrencyOptions } from 'pg-boss'
import { createCutOffSignal } from './abort.ts'
import type { App } from './app.ts'
import { runLoops } from './background.ts'
import type { Db } from './database/client.ts'
import { Connection } from './database/connection.ts'
import { errorMessage, SetupError } from './errors.ts'
import { attemptJob, JOB_OUTCOMES, logGivenUpRun, SHUTDOWN_GRACE_MS, type JobRun } from './job-attempts.ts'
import { getRunOptions, GIVEN_UP_QUEUE, syncQueues, toSingletonKey } from './job-queues.ts'
import { joinPostponedTwin, postponeIfOverLimit, postponeNewRun, releaseDueRuns } from './postponed-runs.ts'

/** Work that runs in the background, in whichever server takes it first. It is retried if it fails. */
export interface Job<Data extends object = object> {
  readonly name: string
  /** A cron expression in UTC. The job runs once at each of its times, however many servers there are. */
  readonly schedule?: string | undefined
  /** How long one attempt may take. The default is 6 hours, and the maximum is `MAX_JOB_TIMEOUT_MS`. */
  readonly timeoutMs?: number | undefined
  /** The limit across all servers. By default it is 1 with a schedule, and otherwise one run in each server. */
  readonly concurrency?: number | undefined
  /** The signal aborts at the time limit, and when a stopping server can wait no longer. The job is then retried. */
  run(data: Data, signal: AbortSignal): Promise<unknown>
}

export interface Jobs {
  /** Makes or updates the queues for these jobs. Call it once, before anything is enqueued. */
  register(jobs: readonly Job[]): Promise<void>
  names(): string[]
  /**
   * Starts taking jobs and firing schedules. Commands do not, and leave their jobs to a server. Disposing of
   * the result lets the jobs under way finish, and hands back those that take too long.
   */
  work(): Promise<AsyncDisposable>
  /** Enqueues within a transaction, so that the job exists if and only if its cause does. */
  enqueue(tx: Db, name: string, data: object, options?: EnqueueOptions): Promise<void>
  stop(): Promise<void>
}

/** A notification wakes the worker of a new job. Retries are found by polling. */
const POLLING = { pollingIntervalSeconds: 2, notifyPollingIntervalSeconds: 5 }
const POSTPONED_POLL_MS = 500

export const executor = (db: Db) => ({
  executeSql: async (text: string, values?: unknown[]) => ({ rows: await db.query(text, values) }),
})

export function createJobs(
  app: Pick<App, 'config' | 'db' | 'log' | 'metrics' | 'now' | 'poller'>,
  { isWorker }: { isWorker: boolean },
): Jobs {
  const { config, db, log, metrics, now, poller } = app
  const boss = new PgBoss({
    // pg-boss passes its options on to the driver's pool, though its types do not list this one.
    ...({ Client: Connection } satisfies pg.PoolConfig),
    connectionString: db.url,
    application_name: 'muster jobs',
    max: 3,
    supervise: isWorker,
    schedule: isWorker,
    registerInstance: isWorker,
    useListenNotify: isWorker,
    openTelemetry: { enabled: false },
  })
  boss.on('error', (error) => log.error({ err: error }, 'The job queue failed'))
  let registered: readonly Job[] = []

  async function startWorker(
    name: string,
    concurrency: WorkConcurrencyOptions,
    handle: (run: JobRun) => Promise<void>,
  ) {
    const options = { ...POLLING, ...concurrency, includeMetadata: true } as const
    const worker: string = await boss.work(name, options, async (runs: JobRun[]) => {
      try {
        for (const run of runs) await handle(run)
      } finally {
        // Otherwise a worker waits for its next poll after each job, however many are waiting.
        boss.notifyWorker(worker)
      }
    })
  }

  async function startWorkers(job: Job, cutOff: AbortSignal) {
    const limit = job.concurrency ?? (job.schedule ? 1 : undefined)
    async function handle(run: JobRun) {
      if (limit && (await postponeIfOverLimit(db, run, limit, now()))) return
      await attemptJob(app, job, await joinPostponedTwin(db, run), cutOff)
    }
    for (let count = 0; count < (limit ?? 1); count++)
      await startWorker(job.name, limit ? { groupConcurrency: limit } : {}, handle)
  }

  const names = () => registered.map(({ name }) => name)

  function releasePostponedRuns(stop: AbortSignal) {
    let isFailing = false
    return poller.run(POSTPONED_POLL_MS, stop, async () => {
      try {
        const hasMore = await releaseDueRuns(app, names())
        isFailing = false
        return hasMore
      } catch (error) {
        // An outage of the database is logged once, and not at every poll.
        if (!isFailing) log.error({ err: error }, 'Postponed jobs could not be started')
        isFailing = true
        return false
      }
    })
  }

  return {
    async register(jobs) {
      registered = jobs
      await boss.start()
      await syncQueues(boss, db, jobs)
    },

    names,

    async work() {
      for (const { name } of await boss.getSchedules()) {
        if (!registered.some((job) => job.name === name && job.schedule)) await boss.unschedule(name)
      }
      const stopping = new AbortController()
      const { timeoutMs } = config.shutdown
      const cutOff = createCutOffSignal(stopping.signal, timeoutMs)
      for (const job of registered) {
        const { name, schedule } = job
        if (schedule) {
          // A schedule that falls behind runs once to catch up, not once for each time it missed.
          await boss
            .schedule(name, schedule, null, { ...getRunOptions(null), missed: 'once' })
            .catch((error: unknown) => {
              throw new SetupError(
                `The schedule "${schedule}" of ${name} is not valid: ${errorMessage(error)}`,
              )
            })
        }
        for (const outcome of JOB_OUTCOMES) metrics.jobs.inc({ queue: name, outcome }, 0)
        await startWorkers(job, cutOff)
      }
      await startWorker(GIVEN_UP_QUEUE, {}, async (run) => logGivenUpRun(log, run))
      const releasing = runLoops([releasePostponedRuns])
      return {
        async [Symbol.asyncDispose]() {
          stopping.abort()
          // pg-boss would stop its workers only after it has closed a connection, and they take new jobs until then.
          await Promise.all(registered.map(({ name }) => boss.offWork(name, { wait: false })))
          await releasing[Symbol.asyncDispose]()
          // The queue stays connected, because requests that are finishing meanwhile may still enqueue jobs. Its own
          // limit is a last resort, which comes after the jobs have been cut off and handed back.
          await boss.stop({ close: false, timeout: timeoutMs + 1.5 * SHUTDOWN_GRACE_MS })
        },
      }
    },

    async enqueue(tx, name, data, { key, startAt } = {}) {
      const isLater = startAt !== undefined && startAt > now()
      if (isLater || key !== undefined)
        await postponeNewRun(tx, { name, key: toSingletonKey(key), data, startAt: isLater ? startAt : now() })
      else await boss.send(name, data, { ...getRunOptions(data), db: executor(tx) })
    },

    stop: () => boss.stop({ graceful: false }),
  }
}
