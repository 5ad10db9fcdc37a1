import { defineFeature } from '../platform/feature.ts'
import { stateSubscription } from './event-schema.ts'
import { stateHistorySchema } from './history-schema.ts'
import { stateAssignmentWork } from './reassign.ts'
import { stateSchema } from './schema.ts'

/** Gives each user one state, such as Member or Guest, according to their main character. */
export const statesFeature = defineFeature({
  schema: [stateSchema, stateHistorySchema, stateSubscription],
  batchedWork: [stateAssignmentWork],
})
