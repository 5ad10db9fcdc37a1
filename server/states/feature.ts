import { defineFeature } from '../platform/feature.ts'
import { stateSchema } from './schema.ts'

/** The state that each user has by their main character, such as Member or Guest. */
export const statesFeature = defineFeature({
  schema: [stateSchema],
})
