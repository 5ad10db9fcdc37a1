// The calls to the service for accounts that accounts/close.ts has closed, and for activations that failed halfway.
import type { Change } from '../../platform/change.ts'
import { Refusal } from '../../platform/errors.ts'
import { toRemovingRow } from '../accounts/close.ts'
import { generateServicePassword, withPasswordRedacted } from '../accounts/passwords.ts'
import {
  isExternalIdTaken,
  listServiceAccounts,
  toPluginAccount,
  type ServiceAccountRow,
} from '../accounts/rows.ts'
import { withFailedAttempt } from '../accounts/tasks.ts'
import { deleteServiceAccountRows, saveServiceAccounts } from '../accounts/write.ts'
import { callServiceHook, logServiceFailures, type ServiceCallResult } from '../hook-calls.ts'
import { parseNewAccount, type ServiceAccountIdentity } from '../hook-results.ts'
import type { SyncBatch } from './sync.ts'

type RemovalResult = ServiceCallResult<ServiceAccountIdentity | void>

/**
 * Asks the service to delete an account. If `applicant` is set, the activation never returned, so the account's
 * name is unknown, and a guess could delete someone else's account. In that case the activation is repeated to
 * learn the name, and a later batch deletes the account that it returns.
 */
function callRemovalHook(batch: SyncBatch, row: ServiceAccountRow): Promise<RemovalResult> {
  const { definition } = batch.service
  const { applicant } = row
  return callServiceHook<ServiceAccountIdentity | void>(batch, async (context) => {
    if (!applicant) await definition.deleteUser?.(toPluginAccount(row), context)
    if (!applicant || !definition.activate || !definition.deleteUser) return undefined
    const password = generateServicePassword()
    return parseNewAccount(
      await withPasswordRedacted(password, () => definition.activate?.(applicant, { ...context, password })),
    )
  })
}

/** Returns the row to keep, or undefined if the removal is finished and the row can be deleted. */
async function applyRemovalResult(change: Change, row: ServiceAccountRow, result: RemovalResult | undefined) {
  if (!result || result.kind === 'postponed') return row
  if (result.kind === 'gone') return undefined
  if (result.kind !== 'done') {
    const wasNothingCreated =
      row.applicant && (result.kind === 'permanent' || result.error instanceof Refusal)
    return wasNothingCreated ? undefined : withFailedAttempt(row, result.message, change.now)
  }
  if (!result.value) return undefined
  const { username, externalId = null } = result.value
  const identified = toRemovingRow({ ...row, username, externalId }, change.now)
  if (await isExternalIdTaken(change, identified)) return undefined
  // The row is saved now, so that `isExternalIdTaken` sees it if a later row in this batch has the same id.
  await saveServiceAccounts(change, [identified])
  return identified
}

/**
 * Asks the service to delete a batch of closed accounts, and then deletes their rows. A deletion that fails is
 * retried without a limit.
 */
export async function sendRemovals(batch: SyncBatch): Promise<void> {
  const { service, rows } = batch
  const results = new Map<number, RemovalResult>()
  for (const row of rows) {
    if (!(await batch.canCall())) break
    const result = await callRemovalHook(batch, row)
    results.set(row.userId, result)
    if (result.kind === 'postponed') break
  }

  await batch.saveResults(async (change) => {
    const remaining: ServiceAccountRow[] = []
    const finished: ServiceAccountRow[] = []
    for (const row of await listServiceAccounts(
      change,
      service.id,
      rows.map(({ userId }) => userId),
    )) {
      if (!row.isSyncing) continue
      const updated = await applyRemovalResult(change, { ...row, isSyncing: false }, results.get(row.userId))
      if (updated) remaining.push(updated)
      else finished.push(row)
    }
    await saveServiceAccounts(change, remaining)
    await deleteServiceAccountRows(change, service.id, finished)
  })
  logServiceFailures(batch, [...results.values()])
}
