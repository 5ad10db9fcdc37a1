import { isEqual, partition } from 'es-toolkit'
import { notify } from '../../notifications/notify.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import { closeForLostAccess } from '../accounts/close.ts'
import {
  saveServiceAccounts,
  selectServiceAccounts,
  SERVICE_BATCH_SIZE,
  SERVICES_ACTOR,
  type ServiceAccountRow,
  type ServiceTask,
  type WantedValues,
} from '../accounts/rows.ts'
import { needsPassword, withTasksDue } from '../accounts/tasks.ts'
import type { Service } from '../registry.ts'
import { computeDesiredStates, lacksAccess } from './compute.ts'

/** The tasks that send a wanted value to the service. */
export const SYNC_TASKS = ['groups', 'nickname'] as const satisfies ServiceTask[]

/** Chooses the tasks to queue for an account even if its wanted values have not changed. */
type ExtraTasks = (row: ServiceAccountRow, wanted: WantedValues) => readonly ServiceTask[]

/** Muster does not know what a new or imported account has on the service, so it sends everything. */
const syncAllIfUnknown: ExtraTasks = (row) => (row.wanted ? [] : SYNC_TASKS)

/**
 * Computes and stores the desired state of active accounts. It queues a task for each value that has changed, and
 * closes the accounts whose users have lost access.
 */
export async function updateDesiredStates(
  change: Change,
  service: Service,
  rows: readonly ServiceAccountRow[],
  getExtraTasks = syncAllIfUnknown,
): Promise<void> {
  const userIds = rows.map(({ userId }) => userId)
  const desiredStates = await computeDesiredStates(change.app, change, service, userIds)
  const [withoutAccess, withAccess] = partition(rows, ({ userId }) => lacksAccess(desiredStates.get(userId)))
  await closeForLostAccess(change, service, withoutAccess)

  const updated = withAccess.flatMap((row) => {
    const wanted = desiredStates.get(row.userId)?.wanted
    if (!wanted) return []
    const changed = SYNC_TASKS.filter((task) => row.wanted && !isEqual(row.wanted[task], wanted[task]))
    const tasks = [...changed, ...getExtraTasks(row, wanted)]
    const isUnchanged = row.wanted && !row.isStale && tasks.length === 0
    return isUnchanged ? [] : withTasksDue(service, { ...row, wanted, isStale: false }, tasks, change.now)
  })
  await saveServiceAccounts(change, updated)

  await notify(
    change,
    withAccess
      .filter((row) => !row.wanted && needsPassword(service, row))
      .map(({ userId }) => ({
        userId,
        kind: 'service_password_needed',
        title: `Your ${service.title} account needs a new password`,
        message: 'Set or reset its password to use it again.',
      })),
  )
}

/** Updates the desired state of one batch of stale accounts. Returns whether there were any. */
export async function updateStaleAccounts(app: App, service: Service): Promise<boolean> {
  const where = { serviceId: service.id, isStale: true }
  if (!(await app.db.prisma.serviceAccount.findFirst({ where, select: { userId: true } }))) return false
  await app.change(SERVICES_ACTOR, async (change) => {
    const condition = 'service_id = $1 AND is_stale ORDER BY user_id LIMIT $2'
    await updateDesiredStates(
      change,
      service,
      await selectServiceAccounts(change, condition, [service.id, SERVICE_BATCH_SIZE]),
    )
  })
  return true
}
