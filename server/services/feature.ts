import { defineFeature } from '../platform/feature.ts'
import { serviceJobs } from './admin/jobs.ts'
import { staleAccountReader } from './desired-state/mark-stale.ts'
import { registerServices } from './registry.ts'
import { serviceAccountSchema } from './schema/accounts.ts'
import { serviceAdminSchema } from './schema/admin.ts'
import { serviceSubscriptions } from './schema/events.ts'
import { serviceHistorySchema } from './schema/history.ts'
import { ownServiceAccountSchema } from './schema/own-account.ts'
import { serviceTypeSchema } from './schema/services.ts'
import { unlinkedAccountSchema } from './schema/unlinked.ts'
import { serviceSettings } from './settings.ts'
import { watchServiceStatuses } from './status.ts'
import { serviceRoutes } from './user-actions/redirect.ts'
import { serviceNoticeReader } from './worker/send-notices.ts'
import { serviceLoops } from './worker/worker.ts'

/**
 * Opens, updates and closes accounts on services such as Discord. An update reaches a service in four stages:
 *
 * 1. desired-state/mark-stale.ts reads events, and marks the accounts that they may affect as stale.
 * 2. desired-state/compute.ts works out whether each user has access, and their groups and nickname.
 * 3. desired-state/update.ts stores the result and queues a task for each difference. If the user has lost
 *    access, the account becomes pending, and closing/ decides when it is closed in Muster.
 * 4. worker/ calls the service: sync.ts sends groups and nicknames, and send-removals.ts has the service
 *    delete the closed accounts.
 *
 * user-actions/ has what users do to their own accounts. admin/ has the admins' actions and the scheduled checks.
 */
export const servicesFeature = defineFeature({
  settings: serviceSettings,
  setUp: registerServices,
  schema: [
    serviceAccountSchema,
    serviceTypeSchema,
    ownServiceAccountSchema,
    serviceAdminSchema,
    serviceHistorySchema,
    unlinkedAccountSchema,
    serviceSubscriptions,
  ],
  routes: serviceRoutes,
  readers: (app) => [staleAccountReader(app), serviceNoticeReader(app)],
  jobs: serviceJobs,
  loops: (app) => [...serviceLoops(app), (stop) => watchServiceStatuses(app, stop)],
})
