import { defineFeature } from '../platform/feature.ts'
import { trialSchema } from './schema.ts'

/**
 * Starts and ends a trial, and forecasts its end. Each way out asks platform/trial.ts in one place:
 *
 * | Way out                          | Closed in                                                           |
 * | A service's background work      | `runWorker` in services/worker/worker.ts, unless a worker is exempt |
 * | A hook that somebody waits for   | `callServiceDirectly` in services/hook-calls.ts, unless it reads    |
 * | The end of a service account     | services/accounts/close.ts                                          |
 * | Notices through a service        | services/worker/send-notices.ts                                     |
 * | Posts to webhooks                | webhooks/delivery.ts                                                |
 * | Webhook endpoints                | webhook-endpoints/worker.ts and send-now.ts                         |
 * | Links by mail or text            | platform/plugins/hooks.ts                                           |
 * | A plugin's own jobs and handlers | The plugin, with `context.isTrial()`                                |
 */
export const trialFeature = defineFeature({
  schema: [trialSchema],
})
