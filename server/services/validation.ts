import { isEqual, partition } from 'es-toolkit'
import { isActive, saveAccounts } from './accounts.ts'
import { assess, lacksAccess } from './assess.ts'
import { closeForLostAccess } from './closing.ts'
import { noAccess, type Finding, type Report } from './findings.ts'
import { inBatches, type Target } from './manage.ts'
import { isSettled, withTasks } from './tasks.ts'

/**
 * Closes the accounts whose users have no access, and has the service confirm that the others exist. It sends no
 * groups or nicknames for an imported account: that is left to the drift check, which has its own dry run.
 */
export async function validateAccounts(target: Target, isDryRun: boolean): Promise<Report> {
  const { app, service } = target
  const findings: Finding[] = []
  const checked = await inBatches(target, async (change, all) => {
    const rows = all.filter(isActive)
    const assessments = await assess(
      app,
      change,
      service,
      rows.map(({ userId }) => userId),
    )
    const [lost, kept] = partition(rows, ({ userId }) => lacksAccess(assessments.get(userId)))
    findings.push(...lost.map(noAccess))
    if (isDryRun) return rows.length

    await closeForLostAccess(change, service, lost)
    const queued = kept.flatMap((row) => {
      const isOutdated = row.wanted !== null && !isEqual(row.wanted, assessments.get(row.userId)?.wanted)
      // What is failing keeps its pause.
      const tasks = row.attempts === 0 && isSettled(row, 'validation') ? (['validation'] as const) : []
      const next = withTasks(service, isOutdated ? { ...row, isStale: true } : row, tasks, change.now)
      return next === row ? [] : next
    })
    await saveAccounts(change, queued)
    return rows.length
  })
  return { checked, findings }
}
