import { defineFeature } from '../platform/feature.ts'
import { memberCountSchema } from './schema.ts'

/** How many members each group and state had on past days. */
export const memberCountsFeature = defineFeature({
  schema: [memberCountSchema],
})
