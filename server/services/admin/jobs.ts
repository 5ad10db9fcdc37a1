import type { App } from '../../platform/app.ts'
import type { Job } from '../../platform/jobs.ts'
import { isTrial } from '../../platform/trial.ts'
import { SERVICES_ACTOR } from '../accounts/rows.ts'
import { listInstalledServices, type Service } from '../registry.ts'
import { checkServiceDrift } from './drift.ts'
import type { ServiceAccountSelection } from './manage.ts'
import { validateServiceAccounts } from './validation.ts'

/**
 * Selects the accounts for a scheduled check. An imported account, whose `wanted` is null, is left out. It waits
 * for an event that affects it, or for an admin, who can try a dry run first.
 */
async function selectScheduledAccounts(app: App, service: Service): Promise<ServiceAccountSelection> {
  const rows = await app.db.tuples<[number]>(
    'SELECT user_id FROM service_accounts WHERE service_id = $1 AND wanted IS NOT NULL ORDER BY user_id',
    [service.id],
  )
  return { app, actor: SERVICES_ACTOR, service, userIds: rows.flat() }
}

/** The scheduled validation and drift check. Each service has its own jobs, so that a slow service delays no other. */
export const serviceJobs = (app: App): Job[] =>
  listInstalledServices(app).flatMap((service) => {
    const { validationSchedule, driftSchedule } = app.config.services
    const createJob = (name: string, schedule: string | false, check: typeof checkServiceDrift): Job[] =>
      schedule
        ? [
            {
              name: `services/${service.id}.${name}`,
              schedule,
              async run(_data, stop) {
                if (await isTrial(app.db)) return undefined
                return check({ ...(await selectScheduledAccounts(app, service)), stop }, false)
              },
            },
          ]
        : []
    return [
      ...createJob('validate', validationSchedule, validateServiceAccounts),
      ...createJob('check-drift', service.definition.inspect ? driftSchedule : false, checkServiceDrift),
    ]
  })
