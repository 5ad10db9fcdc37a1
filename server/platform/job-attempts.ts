// One attempt at a job: its time limit, and what is logged and counted about its end.
import type { JobWithMetadata } from 'pg-boss'
import { z } from 'zod'
import { runUntilAborted } from './abort.ts'
import type { App } from './app.ts'
import { allowAnotherAttempt } from './job-queues.ts'
import type { Job } from './jobs.ts'
import type { Log } from './log.ts'
import { postponeActiveRun } from './postponed-runs.ts'
import { getRequestedPauseMs } from './retry-after.ts'
import { addMilliseconds, HOUR, SECOND, withTimeout } from './time.ts'

const DEFAULT_TIMEOUT_MS = 6 * HOUR
/** How long a job gets to stop after its signal has aborted. Its next attempt does not start meanwhile. */
const STOP_GRACE_MS = 5 * SECOND
/** The same when the server is stopping. */
export const SHUTDOWN_GRACE_MS = SECOND

export const JOB_OUTCOMES = ['done', 'postponed', 'failed', 'timed_out', 'interrupted'] as const

export type JobRun = JobWithMetadata<object | null>

/** pg-boss stores a failure in this form if it has ended the attempt itself, as after a missed heartbeat. */
const queueFailure = z.object({ value: z.object({ message: z.string() }) })
const thrownFailure = z.object({ message: z.string() })

/** Runs a job once. It throws if the job must be tried again. `cutOff` aborts when the server can wait no longer. */
export async function attemptJob(
  { db, log: serverLog, metrics, now }: Pick<App, 'db' | 'log' | 'metrics' | 'now'>,
  job: Job,
  run: JobRun,
  cutOff: AbortSignal,
): Promise<void> {
  const { name, timeoutMs = DEFAULT_TIMEOUT_MS } = job
  const log = serverLog.child({ job: name, runId: run.id, attempt: run.retryCount + 1 })
  const count = (outcome: (typeof JOB_OUTCOMES)[number]) => metrics.jobs.inc({ queue: name, outcome })
  const reason = queueFailure.safeParse(run.output).data?.value.message
  if (reason) log.warn({ reason }, 'A job starts again, because the queue took it away from a server')

  let running: Promise<unknown> | undefined
  let timeLimit: AbortSignal | undefined
  try {
    await withTimeout(timeoutMs, (limit) => {
      timeLimit = limit
      return runUntilAborted(
        [limit, cutOff, run.signal],
        (signal) => (running = job.run(run.data ?? {}, signal)),
      )
    })
    count('done')
  } catch (error) {
    const pauseMs = getRequestedPauseMs(error)
    if (pauseMs !== undefined) {
      await postponeActiveRun(db, run, addMilliseconds(now(), pauseMs))
      count('postponed')
      log.debug({ pauseMs }, 'A job has asked to run again later')
      return
    }
    if (timeLimit?.aborted) {
      count('timed_out')
      log.warn({ timeoutMs }, `The job ${name} has passed its time limit of ${timeoutMs} ms`)
    } else if (cutOff.aborted) {
      count('interrupted')
      log.warn('A job goes back to the queue, because the server is stopping')
    } else if (run.signal.aborted) {
      count('interrupted')
      log.warn('The queue has taken a job away from this server, because its heartbeat was missed')
    } else {
      count('failed')
      log.warn({ err: error }, 'A job failed')
    }
    if (cutOff.aborted) await allowAnotherAttempt(db, run)
    const graceMs = cutOff.aborted ? SHUTDOWN_GRACE_MS : STOP_GRACE_MS
    await withTimeout(graceMs, () => Promise.allSettled([running])).catch(() =>
      log.warn(`A job still runs ${graceMs} ms after its signal aborted, so its next attempt may overlap it`),
    )
    throw error
  }
}

/** Logs a run from the queue of those that pg-boss will not retry. */
export function logGivenUpRun(log: Log, run: JobRun): void {
  const { sourceName, sourceId, sourceRetryCount, sourceOutput } = run
  const failure =
    queueFailure.safeParse(sourceOutput).data?.value ?? thrownFailure.safeParse(sourceOutput).data
  log.error(
    { job: sourceName, runId: sourceId, attempts: (sourceRetryCount ?? 0) + 1, reason: failure?.message },
    'The queue has given up on a run of a job',
  )
}
