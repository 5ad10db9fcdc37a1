import { platformSettings } from './config.ts'
import { ensureSearchIndexes } from './database/search.ts'
import { pruneEvents } from './events/retention.ts'
import { defineFeature } from './feature.ts'
import { eventCursorSchema } from './graphql/subscription.ts'
import { purgeThrottles } from './limits/throttle.ts'
import { linkJobs } from './plugins/hooks.ts'

/** The platform's own settings, fields and jobs, declared in the same form as a feature's. */
export const platformFeature = defineFeature({
  settings: platformSettings,
  setUp: ({ db, log }) => ensureSearchIndexes(db, log),
  schema: [eventCursorSchema],
  jobs: (app) => [pruneEvents(app), purgeThrottles(app), ...linkJobs(app)],
})
