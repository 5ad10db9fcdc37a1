import { notify } from '../../notifications/notify.ts'
import type { Change } from '../../platform/change.ts'
import type { Service } from '../registry.ts'
import { deleteServiceAccountRows, IDLE_FIELDS, saveServiceAccounts, type ServiceAccountRow } from './rows.ts'

/** Tells filters and subscribers that these accounts were opened or closed. */
export function emitServiceAccountsChanged(change: Change, rows: readonly ServiceAccountRow[]): void {
  for (const { userId, serviceId } of rows) {
    change.emit({ type: 'service_account_changed', userId, data: { serviceId } })
  }
}

async function notifyOfRemoval(
  change: Change,
  { title }: Service,
  rows: readonly ServiceAccountRow[],
  message: string,
) {
  const ids = rows.map(({ userId }) => userId)
  const existingUsers = await change.tuples<[number]>('SELECT id FROM users WHERE id = ANY($1)', [ids])
  const notice = { kind: 'service_account_removed', title: `Your ${title} account was removed`, message }
  await notify(
    change,
    existingUsers.map(([userId]) => ({ ...notice, userId })),
  )
}

/** Returns the row in the phase `removing`, with its removal from the service due at once. */
export const toRemovingRow = (row: ServiceAccountRow, now: Date): ServiceAccountRow => ({
  ...row,
  ...IDLE_FIELDS,
  phase: 'removing',
  nextAttemptAt: now,
})

/**
 * Closes active accounts in Muster, and queues their removal from the service (see worker/send-removals.ts). This
 * cannot be undone, because the call to the service may already have started. If `reason` is given, the users are
 * notified.
 */
export async function closeServiceAccounts(
  change: Change,
  service: Service,
  rows: readonly ServiceAccountRow[],
  reason?: string,
): Promise<void> {
  if (rows.length === 0) return
  await saveServiceAccounts(
    change,
    rows.map((row) => toRemovingRow(row, change.now)),
  )
  emitServiceAccountsChanged(change, rows)
  if (reason) await notifyOfRemoval(change, service, rows, reason)
}

export const closeForLostAccess = (change: Change, service: Service, rows: readonly ServiceAccountRow[]) =>
  closeServiceAccounts(change, service, rows, `You no longer have access to ${service.title}.`)

/** Deletes the rows of active accounts that the service no longer has, so that their users can activate again. */
export async function forgetGoneAccounts(
  change: Change,
  service: Service,
  rows: readonly ServiceAccountRow[],
) {
  if (rows.length === 0) return
  await deleteServiceAccountRows(change, service.id, rows)
  emitServiceAccountsChanged(change, rows)
  await notifyOfRemoval(
    change,
    service,
    rows,
    `It no longer exists on ${service.title}. You can activate a new one.`,
  )
}
