import { isEqual, partition } from 'es-toolkit'
import { closeForLostAccess } from '../accounts/close.ts'
import { saveAccounts } from '../accounts/rows.ts'
import { isSettled, withTasks } from '../accounts/tasks.ts'
import { lacksAccess } from '../desired-state/compute.ts'
import { examine, noAccess, type Report } from './findings.ts'
import type { Target } from './manage.ts'

/**
 * Closes the accounts whose users have no access, and has the service confirm that the others exist. It sends no
 * groups or nicknames for an imported account: that is left to the drift check, which has its own dry run.
 */
export function validateAccounts(target: Target, isDryRun: boolean): Promise<Report> {
  const { service } = target
  return examine(target, async (change, rows, assessments) => {
    const [lost, kept] = partition(rows, ({ userId }) => lacksAccess(assessments.get(userId)))
    const found = lost.map(noAccess)
    if (isDryRun) return found

    await closeForLostAccess(change, service, lost)
    const queued = kept.flatMap((row) => {
      const isOutdated = row.wanted !== null && !isEqual(row.wanted, assessments.get(row.userId)?.wanted)
      // What is failing keeps its pause.
      const tasks = row.attempts === 0 && isSettled(row, 'validation') ? (['validation'] as const) : []
      const next = withTasks(service, isOutdated ? { ...row, isStale: true } : row, tasks, change.now)
      return next === row ? [] : next
    })
    await saveAccounts(change, queued)
    return found
  })
}
