import type { Observation } from '@muster-auth/sdk'
import { isEqual, partition } from 'es-toolkit'
import { forgetGone } from '../accounts/close.ts'
import { accountsOn, isActive, toPluginAccount, type AccountRow, type Wanted } from '../accounts/rows.ts'
import { isSettled, needsPassword } from '../accounts/tasks.ts'
import { readObservations } from '../answers.ts'
import { lacksAccess, loadManaged } from '../desired-state/compute.ts'
import { review, SYNC_TASKS } from '../desired-state/update.ts'
import { unsupported } from '../registry.ts'
import { callOrRefuse, isLeased } from '../user-actions/lease.ts'
import { examine, noAccess, type Finding, type Report } from './findings.ts'
import type { Target } from './manage.ts'

/** Reading a whole service may take this many times as long as one call. */
const INSPECTION_TIMEOUTS = 10

function differences(row: AccountRow, wanted: Wanted, seen: Observation, names: ReadonlyMap<string, string>) {
  const findings: Finding[] = []
  const wantedIds = new Set(wanted.groups.map(({ id }) => id))
  const seenIds = new Set(seen.groupIds ?? wantedIds)
  const list = (label: string, ids: Set<string>) =>
    ids.size > 0 ? `${label}: ${[...ids].map((id) => names.get(id) ?? id).join(', ')}.` : []
  const message = [
    list('Missing', wantedIds.difference(seenIds)),
    list('Extra', seenIds.difference(wantedIds)),
  ]
    .flat()
    .join(' ')
  if (message) findings.push({ kind: 'GROUPS', row, message })
  if (seen.nickname !== undefined && seen.nickname !== wanted.nickname) {
    findings.push({ kind: 'NICKNAME', row, message: `"${seen.nickname}" should be "${wanted.nickname}".` })
  }
  return findings
}

const isSameAccount = (a: AccountRow, b: AccountRow | undefined) =>
  b !== undefined && isEqual([toPluginAccount(a), a.activatedAt], [toPluginAccount(b), b.activatedAt])

/** Reads the service, and queues the repair of whatever differs from what is wanted. */
export async function checkDrift(target: Target, isDryRun: boolean): Promise<Report> {
  const { app, service, userIds } = target
  if (!service.definition.inspect) unsupported(service, 'be read for a drift check')
  const asked = (await accountsOn(app.db, service.id, userIds)).filter(
    (row) => isActive(row) && !needsPassword(service, row),
  )
  const timeoutMs = INSPECTION_TIMEOUTS * app.config.services.timeoutMs
  const observations = await callOrRefuse({ app, service, timeoutMs }, async (context) =>
    readObservations(
      asked.length > 0 ? await service.definition.inspect?.(asked.map(toPluginAccount), context) : new Map(),
    ),
  )
  const askedAbout = new Map(asked.map((row) => [row.userId, row]))
  // What was seen says nothing of an account that has been renamed or made anew since, or is being so now.
  const seenOf = (row: AccountRow) =>
    isSameAccount(row, askedAbout.get(row.userId)) && !isLeased(row, app.now())
      ? observations.get(String(row.userId))
      : undefined
  const names = new Map((await loadManaged(app.db)).managedGroups.map(({ id, name }) => [id, name]))

  return examine(target, async (change, rows, assessments) => {
    const found = rows.flatMap((row): Finding[] => {
      const [assessment, seen] = [assessments.get(row.userId), seenOf(row)]
      if (!assessment || lacksAccess(assessment)) return [noAccess(row)]
      if (seen === null) return [{ kind: 'GONE', row, message: 'The service has no such account.' }]
      return differences(row, assessment.wanted, seen ?? {}, names)
    })
    if (isDryRun) return found

    const byRow = Map.groupBy(found, ({ row }) => row)
    const has = (row: AccountRow, kind: Finding['kind']) =>
      byRow.get(row)?.some((each) => each.kind === kind) ?? false
    const [gone, rest] = partition(rows, (row) => has(row, 'GONE'))
    // A refusal of what is wanted is no reason to leave somebody a group that they should not have.
    const hasExtra = (row: AccountRow) =>
      !row.tasks.includes('groups') &&
      seenOf(row)?.groupIds?.some(
        (id) => !assessments.get(row.userId)?.wanted.groups.some((group) => group.id === id),
      )
    await forgetGone(change, service, gone)
    await review(change, service, rest, (row) =>
      SYNC_TASKS.filter(
        (task) =>
          (row.isStale && !row.wanted) ||
          (task === 'groups' && hasExtra(row)) ||
          (has(row, task === 'groups' ? 'GROUPS' : 'NICKNAME') && isSettled(row, task)),
      ),
    )
    return found
  })
}
