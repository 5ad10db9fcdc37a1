import { defineFeature } from '../platform/feature.ts'
import { backUpBeforeUpgrade } from './automatic.ts'
import { makeDailyBackups } from './daily.ts'
import { backupSettings } from './settings.ts'

/** The automatic backups: one each day, and one before each upgrade. */
export const backupFeature = defineFeature({
  settings: backupSettings,
  beforeUpgrade: backUpBeforeUpgrade,
  loops: (app) => [(stop) => makeDailyBackups(app, stop)],
})
