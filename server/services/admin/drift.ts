import type { Observation } from '@muster-auth/sdk'
import { isEqual } from 'es-toolkit'
import { applyAccountSightings } from '../accounts/gone.ts'
import { isRenamingEnabled } from '../accounts/renaming.ts'
import {
  isActive,
  listServiceAccounts,
  toPluginAccount,
  type ServiceAccountRow,
  type WantedValues,
} from '../accounts/rows.ts'
import { isTaskDone, needsPassword } from '../accounts/tasks.ts'
import { lacksAccess, loadManagedGroups } from '../desired-state/compute.ts'
import { SYNC_TASKS, updateDesiredStates } from '../desired-state/update.ts'
import { callServiceOrRefuse, getInspectionTimeout, refuseServiceWriteDuringTrial } from '../hook-calls.ts'
import { parseObservations } from '../hook-results.ts'
import { refuseUnsupported } from '../registry.ts'
import { isLeased } from '../user-actions/lease.ts'
import {
  checkActiveAccounts,
  createNoAccessFinding,
  type ServiceFinding,
  type ServiceReport,
  withCheckOrigin,
} from './findings.ts'
import type { ServiceAccountSelection } from './manage.ts'
import { readUnlinkedAccounts } from './unlinked.ts'

function findDifferences(
  row: ServiceAccountRow,
  wanted: WantedValues,
  observed: Observation,
  groupNames: ReadonlyMap<string, string>,
) {
  const findings: ServiceFinding[] = []
  const wantedIds = new Set(wanted.groups.map(({ id }) => id))
  const observedIds = new Set(observed.groupIds ?? wantedIds)
  const formatGroups = (label: string, ids: Set<string>) =>
    ids.size > 0 ? `${label}: ${[...ids].map((id) => groupNames.get(id) ?? id).join(', ')}.` : []
  const message = [
    formatGroups('Missing', wantedIds.difference(observedIds)),
    formatGroups('Extra', observedIds.difference(wantedIds)),
  ]
    .flat()
    .join(' ')
  if (message) findings.push({ kind: 'GROUPS', row, message })
  if (observed.nickname !== undefined && observed.nickname !== wanted.nickname) {
    findings.push({
      kind: 'NICKNAME',
      row,
      message: `"${observed.nickname}" should be "${wanted.nickname}".`,
    })
  }
  return findings
}

const isSameAccount = (a: ServiceAccountRow, b: ServiceAccountRow | undefined) =>
  b !== undefined && isEqual([toPluginAccount(a), a.activatedAt], [toPluginAccount(b), b.activatedAt])

/** A failure here does not stop the check, because repairing the users' accounts matters more. */
async function findUnlinked({ app, service, stop, isNamed }: ServiceAccountSelection) {
  if (isNamed || !service.definition.listUnlinked) return {}
  const result = await readUnlinkedAccounts({ app, service, stop })
  if (result.kind !== 'done') {
    app.log.warn({ service: service.id, reason: result.message }, 'Unlinked accounts cannot be listed')
    return { unlinkedError: result.message }
  }
  // Nobody reads the report of a scheduled check.
  const count = result.value.filter(({ groupIds }) => groupIds.length > 0).length
  if (count > 0)
    app.log.warn({ service: service.id, count }, 'Accounts that belong to no user hold managed groups')
  return { unlinked: result.value }
}

/** Reads the accounts from the service, and queues a fix for each difference from the desired state. */
export async function checkServiceDrift(
  selection: ServiceAccountSelection,
  isDryRun: boolean,
): Promise<ServiceReport> {
  const { app, actor, service, userIds, stop } = selection
  if (!service.definition.inspect) refuseUnsupported(service, 'be read for a drift check')
  if (!isDryRun) await refuseServiceWriteDuringTrial(app.db, service)
  const inspected = (await listServiceAccounts(app.db, service.id, userIds)).filter(
    (row) => isActive(row) && !needsPassword(service, row),
  )
  const timeoutMs = getInspectionTimeout(app)
  const callContext = { app, service, timeoutMs, stop, isReadOnly: true }
  const observations = await callServiceOrRefuse(callContext, async (context) =>
    parseObservations(
      inspected.length > 0
        ? await service.definition.inspect?.(inspected.map(toPluginAccount), context)
        : new Map(),
    ),
  )
  const unlinked = await findUnlinked(selection)
  const inspectedByUser = new Map(inspected.map((row) => [row.userId, row]))
  // An observation is out of date if the account was renamed or activated again during the inspection. A lease
  // means that this may be happening now.
  const getObservation = (row: ServiceAccountRow) =>
    isSameAccount(row, inspectedByUser.get(row.userId)) && !isLeased(row, app.now())
      ? observations.get(String(row.userId))
      : undefined
  const groupNames = new Map(
    (await loadManagedGroups(app.db)).managedGroups.map(({ id, name }) => [id, name]),
  )

  const report = await checkActiveAccounts(selection, async (change, rows, desiredStates) => {
    const ignored = (await isRenamingEnabled(change, service.id)) ? {} : { nickname: undefined }
    const findings = rows.flatMap((row): ServiceFinding[] => {
      const [desired, observed] = [desiredStates.get(row.userId), getObservation(row)]
      if (!desired || lacksAccess(desired)) return [createNoAccessFinding(row)]
      if (observed === null) return [{ kind: 'GONE', row, message: 'The service has no such account.' }]
      return findDifferences(row, desired.wanted, { ...observed, ...ignored }, groupNames)
    })
    if (isDryRun) return findings

    const findingsByUser = Map.groupBy(findings, ({ row }) => row.userId)
    const hasFinding = (row: ServiceAccountRow, kind: ServiceFinding['kind']) =>
      findingsByUser.get(row.userId)?.some((finding) => finding.kind === kind) ?? false
    const present = rows.filter((row) => !hasFinding(row, 'GONE'))
    // An extra group is removed even if the service has refused the `groups` task before, because the user must
    // not keep that group.
    const hasExtraGroup = (row: ServiceAccountRow) =>
      !row.tasks.includes('groups') &&
      getObservation(row)?.groupIds?.some(
        (id) => !desiredStates.get(row.userId)?.wanted.groups.some((group) => group.id === id),
      )
    await updateDesiredStates(
      change,
      service,
      present.map((row) => withCheckOrigin(selection, row)),
      (row) =>
        SYNC_TASKS.filter(
          (task) =>
            (row.isStale && !row.wanted) ||
            (task === 'groups' && hasExtraGroup(row)) ||
            (hasFinding(row, task === 'groups' ? 'GROUPS' : 'NICKNAME') && isTaskDone(row, task)),
        ),
    )
    return findings
  })
  if (isDryRun) return { ...report, ...unlinked }

  // All the missing accounts go to the brake together, however many batches the check has taken.
  const goneIds = report.findings.flatMap(({ kind, row }) => (kind === 'GONE' ? row.userId : []))
  const foundUserIds = inspected.flatMap((row) => (getObservation(row) ? row.userId : []))
  await app.change(actor, async (change) => {
    const rows = await listServiceAccounts(change, service.id, goneIds)
    const gone = rows.filter((row) => isActive(row) && getObservation(row) === null)
    await applyAccountSightings(change, service, { foundUserIds, gone })
  })
  return { ...report, ...unlinked }
}
