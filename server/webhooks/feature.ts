import { defineFeature } from '../platform/feature.ts'
import { deliverWebhookPosts, webhookReader } from './delivery.ts'
import { webhookSchema } from './schema.ts'
import { webhookSettings } from './settings.ts'

/** Posts summaries of smart groups' runs to Discord webhooks. */
export const webhooksFeature = defineFeature({
  settings: webhookSettings,
  schema: [webhookSchema],
  readers: (app) => [webhookReader(app)],
  loops: (app) => [(stop) => deliverWebhookPosts(app, stop)],
})
