import type { z } from 'zod'
import type { Awaitable } from './awaitable.ts'
import type { PluginContext } from './context.ts'

/**
 * A background job. A queued job survives restarts. If it throws, it is retried for several hours. It can throw
 * `RetryAfter` to run again later without failing.
 */
export interface JobDefinition<Data extends z.ZodObject = z.ZodObject> {
  /** The id is lower-case words joined by hyphens. */
  readonly id: string
  /**
   * A cron expression in UTC, such as `0 3 * * *`. The job runs once at each time, even with several servers.
   */
  readonly schedule?: string | undefined
  /**
   * The schema of the data from `context.enqueue`, which must be plain JSON. A scheduled run gets an empty
   * object.
   */
  readonly data?: Data | undefined
  /**
   * How long one attempt may take, in milliseconds. The default is 6 hours, and the maximum is 23 hours.
   * After that time `context.signal` aborts, and the job is retried.
   */
  readonly timeoutMs?: number | undefined
  /**
   * How many runs may be under way at once across all servers, from 1 to 50. By default, each server takes one run
   * at a time, and a job with a `schedule` runs in only one server at a time.
   */
  readonly concurrency?: number | undefined
  run(data: z.output<Data>, context: PluginContext): Awaitable<void>
}

/** When a job runs, and which other runs of it are the same work. */
export interface EnqueueOptions {
  /** The job does not start before this time, by `context.now`. By default, it starts as soon as it can. */
  readonly startAt?: Date | undefined
  /**
   * Waiting runs of the job that have the same key become one, with the earliest start and the newest data. Runs
   * with the same key are never under way together: one that is enqueued while its twin runs comes after it. The
   * key has 1 to 200 characters.
   */
  readonly key?: string | undefined
}

/** Declares a job. List it in the plugin's `jobs`. */
export function defineJob<Data extends z.ZodObject>(job: JobDefinition<Data>): JobDefinition<Data> {
  return job
}
