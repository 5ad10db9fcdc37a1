import { defineFeature } from '../platform/feature.ts'
import { serviceJobs } from './admin/jobs.ts'
import { accountMarker } from './desired-state/mark-stale.ts'
import { registerServices } from './registry.ts'
import { accountSchema } from './schema/accounts.ts'
import { manageSchema } from './schema/manage.ts'
import { ownAccountSchema } from './schema/own-account.ts'
import { serviceTypeSchema } from './schema/services.ts'
import { serviceSettings } from './settings.ts'
import { serviceRoutes } from './user-actions/redirect.ts'
import { noticeReader } from './worker/notices.ts'
import { serviceLoops } from './worker/worker.ts'

/** Opens, updates and closes accounts on services such as Discord. */
export const servicesFeature = defineFeature({
  settings: serviceSettings,
  setUp: registerServices,
  schema: [accountSchema, serviceTypeSchema, ownAccountSchema, manageSchema],
  routes: serviceRoutes,
  readers: (app) => [accountMarker(app), noticeReader(app)],
  jobs: serviceJobs,
  loops: serviceLoops,
})
