import { isEqual, partition } from 'es-toolkit'
import { notify } from '../../notifications/notify.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import { isTrial } from '../../platform/trial.ts'
import { closeForLostAccess } from '../accounts/close.ts'
import {
  NOT_CLOSING_FIELDS,
  selectServiceAccounts,
  SERVICE_BATCH_SIZE,
  SERVICES_ACTOR,
  type ServiceAccountRow,
  type ServiceTask,
  type WantedValues,
} from '../accounts/rows.ts'
import { needsNewPassword, withTasksDue } from '../accounts/tasks.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import {
  cancelClosings,
  describeLostAccess,
  loadUnrelatedGroupIds,
  withAccessLost,
} from '../closing/pending.ts'
import type { Service } from '../registry.ts'
import { computeDesiredStates, type DesiredState } from './compute.ts'
import { markTrialClosings } from './trial.ts'

/** The tasks that send a wanted value to the service. */
export const SYNC_TASKS = ['groups', 'nickname'] as const satisfies ServiceTask[]

/** Chooses the tasks to queue for an account even if its wanted values have not changed. */
type ExtraTasks = (row: ServiceAccountRow, wanted: WantedValues) => readonly ServiceTask[]

/** Muster does not know what a new or imported account has on the service, so it sends everything. */
const syncAllIfUnknown: ExtraTasks = (row) => (row.wanted ? [] : SYNC_TASKS)

/** Returns the row with these wanted values, and with a task due for each value that has changed. */
export function withWantedValues(
  service: Service,
  row: ServiceAccountRow,
  wanted: WantedValues,
  now: Date,
  extraTasks: readonly ServiceTask[] = [],
): ServiceAccountRow {
  const changed = SYNC_TASKS.filter((task) => row.wanted && !isEqual(row.wanted[task], wanted[task]))
  return withTasksDue(service, { ...row, wanted }, [...changed, ...extraTasks], now)
}

/**
 * Computes and stores the desired state of active accounts, and queues a task for each value that has changed. The
 * accounts of deactivated and deleted users are closed at once. Any other account without access becomes pending,
 * and closing/ decides when it is closed.
 */
export async function updateDesiredStates(
  change: Change,
  service: Service,
  rows: readonly ServiceAccountRow[],
  getExtraTasks = syncAllIfUnknown,
): Promise<void> {
  const { app, now } = change
  const desiredStates = await computeDesiredStates(
    app,
    change,
    service,
    rows.map(({ userId }) => userId),
  )
  if (await isTrial(change)) return markTrialClosings(change, service, rows, desiredStates)
  const [open, ended] = partition(rows, ({ userId }) => desiredStates.get(userId)?.user.isActive === true)
  await closeForLostAccess(
    change,
    service,
    ended.map((row) => ({
      row,
      origin: 'admin',
      reason: describeLostAccess(service, desiredStates.get(row.userId)),
    })),
  )

  const isAnyLost = desiredStates.values().some(({ hasAccess }) => hasAccess === false)
  const unrelatedGroupIds = isAnyLost ? await loadUnrelatedGroupIds(change, service) : new Set<string>()
  function update(row: ServiceAccountRow, desired: DesiredState): ServiceAccountRow {
    const { hasAccess, wanted } = desired
    const fresh = { ...row, isStale: false }
    if (hasAccess !== false) {
      const confirmed = hasAccess ? { ...fresh, ...NOT_CLOSING_FIELDS } : fresh
      return withWantedValues(service, confirmed, wanted, now, getExtraTasks(row, wanted))
    }
    const pending = withAccessLost(service, fresh, wanted, unrelatedGroupIds, now)
    // Nothing is sent for an account that may be closed in a moment. One that has to wait follows its groups meanwhile.
    const isWaiting = pending.closesAt !== null || pending.checkClosingAt === null
    return isWaiting && row.wanted
      ? withWantedValues(service, pending, wanted, now, getExtraTasks(row, wanted))
      : pending
  }

  const updated = open.flatMap((row) => {
    const desired = desiredStates.get(row.userId)
    const next = desired ? update(row, desired) : row
    return row.wanted && isEqual(next, row) ? [] : next
  })
  await saveServiceAccounts(change, updated)
  const withAccess = open.filter(({ userId }) => desiredStates.get(userId)?.hasAccess !== false)
  await cancelClosings(
    change,
    service,
    withAccess.filter(({ userId, lostAccessAt }) => lostAccessAt && desiredStates.get(userId)?.hasAccess),
  )

  await notify(
    change,
    withAccess
      .filter((row) => !row.wanted && needsNewPassword(service, row))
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
