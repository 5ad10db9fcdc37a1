import { isEqual, partition } from 'es-toolkit'
import { isTaskDone, withTasksDue } from '../accounts/tasks.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import { lacksAccess } from '../desired-state/compute.ts'
import { updateDesiredStates } from '../desired-state/update.ts'
import { refuseServiceWriteDuringTrial } from '../hook-calls.ts'
import {
  checkActiveAccounts,
  createNoAccessFinding,
  type ServiceReport,
  withCheckOrigin,
} from './findings.ts'
import type { ServiceAccountSelection } from './manage.ts'

/**
 * Starts closing the accounts whose users have no access, and queues asking the service whether the other accounts exist.
 * It sends no groups or nickname for an imported account. That is left to the drift check, which has its own dry
 * run.
 */
export async function validateServiceAccounts(
  selection: ServiceAccountSelection,
  isDryRun: boolean,
): Promise<ServiceReport> {
  const { app, service } = selection
  if (!isDryRun) await refuseServiceWriteDuringTrial(app.db, service)
  return checkActiveAccounts(selection, async (change, rows, desiredStates) => {
    const [withoutAccess, withAccess] = partition(rows, ({ userId }) =>
      lacksAccess(desiredStates.get(userId)),
    )
    const findings = withoutAccess.map(createNoAccessFinding)
    if (isDryRun) return findings

    await updateDesiredStates(
      change,
      service,
      withoutAccess.map((row) => withCheckOrigin(selection, row)),
    )
    const queued = withAccess.flatMap((row) => {
      const isOutdated =
        row.lostAccessAt !== null ||
        (row.wanted !== null && !isEqual(row.wanted, desiredStates.get(row.userId)?.wanted))
      // A new task would be due at once, so an account that is failing gets none and keeps its retry delay.
      const tasks = row.attempts === 0 && isTaskDone(row, 'validation') ? (['validation'] as const) : []
      const next = withTasksDue(service, isOutdated ? { ...row, isStale: true } : row, tasks, change.now)
      return next === row ? [] : next
    })
    await saveServiceAccounts(change, queued)
    return findings
  })
}
