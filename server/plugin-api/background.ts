import type { EnqueueOptions } from '@muster-auth/sdk'
import { z } from 'zod'
import type { App } from '../platform/app.ts'
import { describeIssues } from '../platform/config.ts'
import { PLUGIN_READER_PREFIX, type Reader } from '../platform/events/readers.ts'
import type { Job } from '../platform/jobs.ts'
import { collectContributions } from '../platform/plugins/host.ts'
import { MINUTE } from '../platform/time.ts'
import { toLoggedEventType } from './event-types.ts'

const HANDLER_TIMEOUT_MS = 5 * MINUTE

export const formatPluginJobName = (pluginId: string, jobId: string): string => `plugins/${pluginId}.${jobId}`

// The object is strict, because with a misspelt `startAt` the job would run at once.
const enqueueOptions = z.strictObject({
  startAt: z.date('Expected a valid Date').optional(),
  key: z
    .string()
    .min(1)
    .max(200)
    .refine((key) => key.isWellFormed() && !key.includes('\0'), 'Expected well-formed text without U+0000')
    .optional(),
})

export function parseEnqueueOptions(jobId: string, given: unknown = {}): EnqueueOptions {
  const { data, error } = enqueueOptions.safeParse(given)
  if (error)
    throw new Error(`The options for the job "${jobId}" are not valid:\n${describeIssues(error.issues)}`)
  return data
}

export const pluginJobs = (app: App): Job[] =>
  [...collectContributions(app.plugins, ({ jobs }) => jobs).values()].map(({ plugin, definition }) => ({
    name: formatPluginJobName(plugin.id, definition.id),
    schedule: definition.schedule,
    timeoutMs: definition.timeoutMs,
    concurrency: definition.concurrency,
    run: async (data, signal) =>
      app.plugins.call(plugin, { part: `job ${definition.id}`, signal }, (context) =>
        definition.run(definition.data?.parse(data) ?? {}, context),
      ),
  }))

export const pluginReaders = (app: App): Reader[] =>
  [...collectContributions(app.plugins, ({ handlers }) => handlers).values()].map(
    ({ id, plugin, definition }) => ({
      name: PLUGIN_READER_PREFIX + id,
      types: [toLoggedEventType(definition.event)],
      batchSize: 1,
      async handle(events, stop) {
        for (const { id: eventId, userId, createdAt, data } of events) {
          const event = {
            id: String(eventId),
            userId: String(userId),
            createdAt,
            data: definition.event.data.parse(data),
          }
          await app.plugins.call(
            plugin,
            { part: `handler ${definition.id}`, timeoutMs: HANDLER_TIMEOUT_MS, signal: stop },
            (context) => definition.handle(event, context),
          )
        }
      },
    }),
  )
