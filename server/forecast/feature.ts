import { defineFeature } from '../platform/feature.ts'
import { forecastSchema } from './schema.ts'

/**
 * Says who would gain and lose what by an edit, in three steps:
 *
 * 1. rehearse.ts runs the edit's own code in a change that is rolled back, and keeps what the change did.
 * 2. project.ts lets the engine and the services go on from there in memory, outside the lock.
 * 3. compare.ts lists each user's differences, and forecast.ts counts them and asks the brake.
 *
 * It must come after the features whose mutations it forecasts.
 */
export const forecastFeature = defineFeature({
  schema: [forecastSchema],
})
