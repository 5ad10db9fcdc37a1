import { defineFeature } from '../platform/feature.ts'
import { announceStuckReaders } from './announce.ts'
import { eventReaderSchema } from './schema.ts'

/** Shows admins how the durable readers of the event log are doing, and lets them skip an event that a plugin fails on. */
export const eventReadersFeature = defineFeature({
  schema: [eventReaderSchema],
  loops: (app) => [(stop) => announceStuckReaders(app, stop)],
})
