import type { z } from 'zod'
import type { Awaitable } from './awaitable.ts'
import type { PluginContext } from './context.ts'

/** A background job. A queued job survives restarts. If it throws, it is retried for several hours. */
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
  readonly data?: Data
  /**
   * How long one attempt may take, in milliseconds. The default is 6 hours, and the maximum is 23 hours.
   * After that time `context.signal` aborts, and the job is retried.
   */
  readonly timeoutMs?: number | undefined
  run(data: z.output<Data>, context: PluginContext): Awaitable<void>
}

/** Declares a job. List it in the plugin's `jobs`. */
export function defineJob<Data extends z.ZodObject>(job: JobDefinition<Data>): JobDefinition<Data> {
  return job
}
