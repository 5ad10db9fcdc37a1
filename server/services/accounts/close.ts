// The two ways in which an active account ends: Muster closes it, or the service no longer has it.
import { dropHoldEntries, listHoldEntries } from '../../brake/holds.ts'
import { notify } from '../../notifications/notify.ts'
import type { Change } from '../../platform/change.ts'
import { refuseServiceWriteDuringTrial } from '../hook-calls.ts'
import type { Service } from '../registry.ts'
import { recordAccountMoves, type AccountMove } from './history.ts'
import { IDLE_FIELDS, type ServiceAccountRow } from './rows.ts'
import { deleteServiceAccountRows, saveServiceAccounts } from './write.ts'

/** Does what follows the end of accounts. If `message` is given, the users are notified. */
async function finishAccounts(
  change: Change,
  service: Service,
  moves: readonly AccountMove[],
  message?: string,
) {
  // A refusal rolls the change back, so no path can end an account during a trial.
  await refuseServiceWriteDuringTrial(change, service)
  const ids = moves.map(({ row }) => row.userId)
  await recordAccountMoves(change, moves, false)
  await dropHoldEntries(
    change,
    await listHoldEntries(change, { target: `service:${service.id}` }, ids),
    () => 'admin',
  )
  if (!message) return
  const existingUsers = await change.tuples<[number]>('SELECT id FROM users WHERE id = ANY($1)', [ids])
  const notice = {
    kind: 'service_account_removed',
    title: `Your ${service.title} account was removed`,
    message,
  }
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
 * cannot be undone, because the call to the service may already have started. If `message` is given, the users are
 * notified.
 */
export async function closeServiceAccounts(
  change: Change,
  service: Service,
  moves: readonly AccountMove[],
  message?: string,
): Promise<void> {
  if (moves.length === 0) return
  await saveServiceAccounts(
    change,
    moves.map(({ row }) => toRemovingRow(row, change.now)),
  )
  await finishAccounts(change, service, moves, message)
}

export const closeForLostAccess = (change: Change, service: Service, moves: readonly AccountMove[]) =>
  closeServiceAccounts(change, service, moves, `You no longer have access to ${service.title}.`)

/** Deletes the rows of active accounts that the service no longer has, so that their users can activate again. */
export async function forgetGoneAccounts(
  change: Change,
  service: Service,
  moves: readonly AccountMove[],
): Promise<void> {
  if (moves.length === 0) return
  await deleteServiceAccountRows(
    change,
    service.id,
    moves.map(({ row }) => row),
  )
  await finishAccounts(
    change,
    service,
    moves,
    `It no longer exists on ${service.title}. You can activate a new one.`,
  )
}
