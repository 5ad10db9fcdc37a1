import { defineFeature } from '../platform/feature.ts'
import { filterSettings } from './settings.ts'

/** Loads facts about users and runs filters on them. Filters are saved in `smart-groups/manage`. */
export const filterEngineFeature = defineFeature({
  settings: filterSettings,
})
