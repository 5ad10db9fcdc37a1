import { defineFeature } from '../platform/feature.ts'
import { holdSchema } from './schema.ts'

/** Lets admins approve or reject the removals that the brake has held. */
export const holdReviewFeature = defineFeature({
  schema: [holdSchema],
})
