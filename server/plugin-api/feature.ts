import { defineFeature } from '../platform/feature.ts'
import { pluginJobs, pluginReaders } from './background.ts'
import { pluginCatalogueSchema } from './catalogue-schema.ts'
import { healthSchema } from './health.ts'

/** The server's side of the SDK. It runs the plugins' handlers and jobs. */
export const pluginApiFeature = defineFeature({
  schema: [healthSchema, pluginCatalogueSchema],
  readers: pluginReaders,
  jobs: pluginJobs,
})
