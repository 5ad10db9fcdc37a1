import { defineFeature } from '../platform/feature.ts'
import { remindOfHolds } from './announce.ts'
import { pruneRecentMoves } from './recent-moves.ts'
import { brakeSettings } from './settings.ts'

/** Holds back mass losses of access, and mass gains of admin rights, until an admin has reviewed them. */
export const brakeFeature = defineFeature({
  settings: brakeSettings,
  jobs: (app) => [pruneRecentMoves(app)],
  loops: (app) => [(stop) => remindOfHolds(app, stop)],
})
