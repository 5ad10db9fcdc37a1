import { defineFeature } from '../platform/feature.ts'
import { pluginJobs, pluginReaders } from './background.ts'
import { pluginCatalogueSchema } from './catalogue-schema.ts'
import { healthSchema } from './health.ts'
import { pluginPagesSchema } from './pages/schema.ts'

/**
 * The server's side of the SDK. This feature runs the plugins' event handlers and jobs. context/ builds the
 * context that plugins receive, graphql/ adds their fields to the API, routes/ serves their HTTP routes, and
 * pages/ renders their pages and panels.
 */
export const pluginApiFeature = defineFeature({
  schema: [healthSchema, pluginCatalogueSchema, pluginPagesSchema],
  readers: pluginReaders,
  jobs: pluginJobs,
})
