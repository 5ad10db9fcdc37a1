import { defineFeature } from '../platform/feature.ts'
import { addDiskMetric, watchDiskSpace } from './disk.ts'
import { monitoringSettings } from './settings.ts'

/** The warning that the embedded database's disk is nearly full. */
export const monitoringFeature = defineFeature({
  settings: monitoringSettings,
  setUp: async (app) => addDiskMetric(app),
  loops: (app) => [(stop) => watchDiskSpace(app, stop)],
})
