import { defineFeature } from '../platform/feature.ts'
import { pruneWebhookDeliveries } from './delivery-log.ts'
import { webhookEndpointSchema } from './schema.ts'
import { followEventLog } from './worker.ts'

/**
 * Sends chosen events to outside URLs, signed as the Standard Webhooks specification says. An endpoint has no queue. Like
 * a subscription, it keeps a position in the event log, and each event is checked with the rights of its owner when it
 * is sent. It shares the settings of `webhooks/`, which posts to Discord.
 */
export const webhookEndpointsFeature = defineFeature({
  schema: [webhookEndpointSchema],
  jobs: (app) => [pruneWebhookDeliveries(app)],
  loops: (app) => [(stop) => followEventLog(app, stop)],
})
