import { notify } from '../../notifications/notify.ts'
import type { Change } from '../../platform/change.ts'
import type { Service } from '../registry.ts'
import { dropAccounts, IDLE, saveAccounts, type AccountRow } from './rows.ts'

/** Tells filters and subscribers that these accounts have appeared or gone. */
export function announce(change: Change, rows: readonly AccountRow[]): void {
  for (const { userId, serviceId } of rows) {
    change.emit({ type: 'service_account_changed', userId, data: { serviceId } })
  }
}

async function tell(change: Change, { title }: Service, rows: readonly AccountRow[], message: string) {
  const ids = rows.map(({ userId }) => userId)
  const existing = await change.tuples<[number]>('SELECT id FROM users WHERE id = ANY($1)', [ids])
  const notice = { kind: 'service_account_removed', title: `Your ${title} account was removed`, message }
  await notify(
    change,
    existing.map(([userId]) => ({ ...notice, userId })),
  )
}

export const forRemoval = (row: AccountRow, now: Date): AccountRow => ({
  ...row,
  ...IDLE,
  phase: 'removing',
  nextAttemptAt: now,
})

/**
 * Closes active accounts in Muster, and queues their removal from the service. Nothing takes that back: a call
 * may be under way. With a reason, their users are told.
 */
export async function closeAccounts(
  change: Change,
  service: Service,
  rows: readonly AccountRow[],
  reason?: string,
): Promise<void> {
  if (rows.length === 0) return
  await saveAccounts(
    change,
    rows.map((row) => forRemoval(row, change.now)),
  )
  announce(change, rows)
  if (reason) await tell(change, service, rows, reason)
}

export const closeForLostAccess = (change: Change, service: Service, rows: readonly AccountRow[]) =>
  closeAccounts(change, service, rows, `You no longer have access to ${service.title}.`)

/** Forgets active accounts that the service no longer has, so that their users can activate new ones. */
export async function forgetGone(change: Change, service: Service, rows: readonly AccountRow[]) {
  if (rows.length === 0) return
  await dropAccounts(change, service.id, rows)
  announce(change, rows)
  await tell(change, service, rows, `It no longer exists on ${service.title}. You can activate a new one.`)
}
