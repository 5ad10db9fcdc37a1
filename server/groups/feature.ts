import { defineFeature } from '../platform/feature.ts'
import { groupSchema } from './schema.ts'

/** Groups and their members. */
export const groupsFeature = defineFeature({
  schema: [groupSchema],
})
