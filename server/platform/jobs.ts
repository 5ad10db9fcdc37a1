import type pg from 'pg'
import { PgBoss } from 'pg-boss'
import type { App } from './app.ts'
import type { Db } from './database/client.ts'
import { Connection } from './database/connection.ts'
import { errorMessage, SetupError } from './errors.ts'

/** Work that runs in the background, in whichever server takes it first. It is retried if it fails. */
export interface Job<Data extends object = object> {
  readonly name: string
  /** A cron expression in UTC. The job runs once at each of its times, however many servers there are. */
  readonly schedule?: string | undefined
  run(data: Data): Promise<unknown>
}

export interface Jobs {
  /** Makes the queues for these jobs. Call it once, before anything is enqueued. */
  register(jobs: readonly Job[]): Promise<void>
  names(): string[]
  /**
   * Starts taking jobs and firing schedules. Commands do not, and leave their jobs to a server. Disposing of
   * the result lets the jobs under way finish, and hands back those that take too long.
   */
  work(): Promise<AsyncDisposable>
  /** Enqueues within a transaction, so that the job exists if and only if its cause does. */
  enqueue(tx: Db, name: string, data: object): Promise<void>
  stop(): Promise<void>
}

const RETRIES = { retryLimit: 15, retryDelay: 1, retryBackoff: true, retryDelayMax: 3600 }

/** A job whose server has died is handed out again when its heartbeat is missed. */
export const QUEUE = { ...RETRIES, notify: true, heartbeatSeconds: 60 }

/** A notification wakes the worker of a new job. Retries are found by polling. */
const POLLING = { pollingIntervalSeconds: 2, notifyPollingIntervalSeconds: 5 }

export const executor = (db: Db) => ({
  executeSql: async (text: string, values?: unknown[]) => ({ rows: await db.query(text, values) }),
})

export function createJobs(
  { config, db, log, metrics }: Pick<App, 'config' | 'db' | 'log' | 'metrics'>,
  { isWorker }: { isWorker: boolean },
): Jobs {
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

  return {
    async register(jobs) {
      registered = jobs
      await boss.start()
      const existing = new Set((await boss.getQueues()).map((queue) => queue.name))
      for (const { name, schedule } of jobs.filter((job) => !existing.has(job.name))) {
        // A schedule that falls behind runs once to catch up, not once for each time it missed.
        await boss.createQueue(name, { ...QUEUE, policy: schedule ? 'stately' : 'standard' })
      }
    },

    names: () => registered.map(({ name }) => name),

    async work() {
      for (const { name } of await boss.getSchedules()) {
        if (!registered.some((job) => job.name === name && job.schedule)) await boss.unschedule(name)
      }
      for (const job of registered) {
        if (job.schedule) {
          await boss.schedule(job.name, job.schedule, null, { missed: 'once' }).catch((error: unknown) => {
            throw new SetupError(
              `The schedule "${job.schedule}" of ${job.name} is not valid: ${errorMessage(error)}`,
            )
          })
        }
        const count = (outcome: string, by = 1) => metrics.jobs.inc({ queue: job.name, outcome }, by)
        for (const outcome of ['done', 'failed']) count(outcome, 0)
        const worker: string = await boss.work<object | null>(job.name, POLLING, async ([taken]) => {
          try {
            await job.run(taken?.data ?? {})
            count('done')
          } catch (error) {
            count('failed')
            log.warn({ err: error, job: job.name }, 'A job failed')
            throw error
          } finally {
            // Otherwise a worker waits for its next poll after each job, however many are waiting.
            boss.notifyWorker(worker)
          }
        })
      }
      return {
        async [Symbol.asyncDispose]() {
          // pg-boss would stop its workers only after it has closed a connection, and they take new jobs until then.
          await Promise.all(registered.map(({ name }) => boss.offWork(name, { wait: false })))
          // The queue stays connected, because requests that are finishing meanwhile may still enqueue jobs.
          await boss.stop({ close: false, timeout: config.shutdown.timeoutMs })
        },
      }
    },

    async enqueue(tx, name, data) {
      await boss.send(name, data, { db: executor(tx) })
    },

    stop: () => boss.stop({ graceful: false }),
  }
}
