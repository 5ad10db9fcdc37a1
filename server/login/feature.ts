import { defineFeature } from '../platform/feature.ts'
import { backendSchema, identitySchema } from './schema.ts'
import { loginSettings } from './settings.ts'
import { backendSyncJobs } from './sync.ts'

/** Identifies a person through the backends, and keeps their account in sync with what the backends say. */
export const loginFeature = defineFeature({
  settings: loginSettings,
  schema: [backendSchema, identitySchema],
  jobs: backendSyncJobs,
})
