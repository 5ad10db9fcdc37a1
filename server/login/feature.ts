import { defineFeature } from '../platform/feature.ts'
import { backendSchema, identitySchema } from './schema.ts'
import { loginSettings } from './settings.ts'
import { backendSyncJobs } from './sync.ts'

/** Finds out who somebody is by asking the backends, and keeps their account in step with the answer. */
export const loginFeature = defineFeature({
  settings: loginSettings,
  schema: [backendSchema, identitySchema],
  jobs: backendSyncJobs,
})
