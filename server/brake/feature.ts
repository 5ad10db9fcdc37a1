import { defineFeature } from '../platform/feature.ts'
import { brakeSettings } from './settings.ts'

/** Holds back mass removals until an admin has reviewed them. */
export const brakeFeature = defineFeature({
  settings: brakeSettings,
})
