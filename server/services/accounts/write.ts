// Writes `service_accounts`, and emits an event for each account whose status changes.
import type { Change } from '../../platform/change.ts'
import { toStorableJson } from '../../platform/database/json.ts'
import { findService, type Service } from '../registry.ts'
import { isActive, listServiceAccounts, UPSERT_ACCOUNTS_SQL, type ServiceAccountRow } from './rows.ts'
import { getServiceAccountStatus } from './tasks.ts'

/**
 * An account that only waits to be checked keeps its status in events. Most checks find nothing to do, and each would
 * otherwise add two events for every account.
 */
const summarize = (service: Service | undefined, row: ServiceAccountRow | undefined) => ({
  status: row
    ? getServiceAccountStatus(service, {
        ...row,
        isStale: false,
        tasks: row.tasks.filter((task) => task !== 'validation'),
      })
    : null,
  isClosing: Boolean(row?.lostAccessAt),
  isOpen: row !== undefined && isActive(row),
})

/** Compares the stored rows with those that are about to replace them. A user with no new row loses their account. */
async function emitStatusChanges(
  change: Change,
  serviceId: string,
  newRows: ReadonlyMap<number, ServiceAccountRow | undefined>,
): Promise<void> {
  if (change.rehearsal) return
  const service = findService(change.app, serviceId)
  const stored = await listServiceAccounts(change, serviceId, [...newRows.keys()])
  const oldRows = new Map(stored.map((row) => [row.userId, row]))
  for (const [userId, row] of newRows) {
    const before = summarize(service, oldRows.get(userId))
    const { status, isClosing, isOpen } = summarize(service, row)
    if (status === before.status && isClosing === before.isClosing) continue
    const action = isOpen === before.isOpen ? 'changed' : isOpen ? 'opened' : 'closed'
    change.emit({
      type: 'service_account_status_changed',
      userId,
      data: { action, serviceId, status, isClosing },
    })
  }
}

export async function saveServiceAccounts(change: Change, rows: readonly ServiceAccountRow[]): Promise<void> {
  if (rows.length === 0) return
  for (const [serviceId, own] of Map.groupBy(rows, (row) => row.serviceId)) {
    await emitStatusChanges(change, serviceId, new Map(own.map((row) => [row.userId, row])))
  }
  await change.query(UPSERT_ACCOUNTS_SQL, [toStorableJson(rows)])
}

export async function deleteServiceAccountRows(
  change: Change,
  serviceId: string,
  rows: readonly ServiceAccountRow[],
): Promise<void> {
  if (rows.length === 0) return
  const userIds = rows.map((row) => row.userId)
  await emitStatusChanges(change, serviceId, new Map(userIds.map((userId) => [userId, undefined])))
  await change.prisma.serviceAccount.deleteMany({ where: { serviceId, userId: { in: userIds } } })
}
