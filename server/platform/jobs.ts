import { PgBoss } from 'pg-boss'
import type { Database, Db } from './database/client.ts'
import { messageOf, SetupError } from './errors.ts'
import type { Log } from './log.ts'
import { SECOND } from './time.ts'

/** Work that runs in the background, in whichever server takes it first, and again if it fails. */
export interface Job<Data extends object = object> {
  readonly name: string
  /** A cron expression in UTC. Each time fires once, however many servers there are. */
  readonly schedule?: string | undefined
  run(data: Data): Promise<unknown>
}

export interface Jobs {
  /** Makes the queues for these jobs. Call it once, before anything is enqueued. */
  register(jobs: readonly Job[]): Promise<void>
  /** Starts taking jobs and firing schedules. Commands do not, and leave their jobs to a server. */
  work(): Promise<void>
  /** Enqueues within a transaction, so that the job exists if and only if its cause does. */
  enqueue(tx: Db, name: string, data: object): Promise<void>
  stop(): Promise<void>
}

const RETRIES = { retryLimit: 15, retryDelay: 1, retryBackoff: true, retryDelayMax: 3600 }

/** New jobs wake their worker. Retries are found by looking. */
const POLLING = { pollingIntervalSeconds: 2, notifyPollingIntervalSeconds: 5 }

const executor = (db: Db) => ({
  executeSql: async (text: string, values?: unknown[]) => ({ rows: await db.query(text, values) }),
})

export function createJobs(db: Database, log: Log, { isWorker }: { isWorker: boolean }): Jobs {
  const boss = new PgBoss({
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
        await boss.createQueue(name, { ...RETRIES, notify: true, policy: schedule ? 'stately' : 'standard' })
      }
    },

    async work() {
      for (const { name } of await boss.getSchedules()) {
        if (!registered.some((job) => job.name === name && job.schedule)) await boss.unschedule(name)
      }
      for (const job of registered) {
        if (job.schedule) {
          await boss.schedule(job.name, job.schedule).catch((error: unknown) => {
            throw new SetupError(
              `The schedule "${job.schedule}" of ${job.name} is not valid: ${messageOf(error)}`,
            )
          })
        }
        const worker: string = await boss.work<object | null>(job.name, POLLING, async ([taken]) => {
          try {
            await job.run(taken?.data ?? {})
          } catch (error) {
            log.warn({ err: error, job: job.name }, 'A job failed')
            throw error
          } finally {
            // Otherwise a worker rests after each job, however many are waiting.
            boss.notifyWorker(worker)
          }
        })
      }
    },

    async enqueue(tx, name, data) {
      await boss.send(name, data, { db: executor(tx) })
    },

    stop: () => boss.stop({ graceful: true, timeout: 10 * SECOND }),
  }
}
