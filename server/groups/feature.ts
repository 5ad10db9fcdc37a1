import { defineFeature } from '../platform/feature.ts'
import { groupDeletionWork } from './manage.ts'
import { groupSchema } from './schema.ts'
import { stateLimitWork } from './state-limits.ts'

/** Groups and their members. */
export const groupsFeature = defineFeature({
  schema: [groupSchema],
  batchedWork: [groupDeletionWork, stateLimitWork],
})
