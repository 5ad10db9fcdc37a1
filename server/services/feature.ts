import { defineFeature } from '../platform/feature.ts'
import { serviceJobs } from './admin/jobs.ts'
import { staleAccountReader } from './desired-state/mark-stale.ts'
import { registerServices } from './registry.ts'
import { serviceAccountSchema } from './schema/accounts.ts'
import { serviceAdminSchema } from './schema/admin.ts'
import { ownServiceAccountSchema } from './schema/own-account.ts'
import { serviceTypeSchema } from './schema/services.ts'
import { serviceSettings } from './settings.ts'
import { serviceRoutes } from './user-actions/redirect.ts'
import { serviceNoticeReader } from './worker/send-notices.ts'
import { serviceLoops } from './worker/worker.ts'

/** Opens, updates and closes accounts on services such as Discord. */
export const servicesFeature = defineFeature({
  settings: serviceSettings,
  setUp: registerServices,
  schema: [serviceAccountSchema, serviceTypeSchema, ownServiceAccountSchema, serviceAdminSchema],
  routes: serviceRoutes,
  readers: (app) => [staleAccountReader(app), serviceNoticeReader(app)],
  jobs: serviceJobs,
  loops: serviceLoops,
})
