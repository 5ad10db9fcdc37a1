// During a trial, accounts stay as they were imported: they have no wanted values and no tasks, so nothing piles up.
import { isEqual } from 'es-toolkit'
import type { Change } from '../../platform/change.ts'
import { NOT_CLOSING_FIELDS, type ServiceAccountRow } from '../accounts/rows.ts'
import { saveServiceAccounts } from '../accounts/write.ts'
import { describeLostAccess, toPendingRow } from '../closing/pending.ts'
import { listInstalledServices, type Service } from '../registry.ts'
import { lacksAccess, type DesiredState } from './compute.ts'

/** Shows which accounts would be closed. Even a deleted user's account only becomes pending. */
export async function markTrialClosings(
  change: Change,
  service: Service,
  rows: readonly ServiceAccountRow[],
  desiredStates: ReadonlyMap<number, DesiredState>,
): Promise<void> {
  const updated = rows.flatMap((row) => {
    const desired = desiredStates.get(row.userId)
    const fresh = { ...row, isStale: false }
    const next = lacksAccess(desired)
      ? toPendingRow(fresh, describeLostAccess(service, desired), row.lostAccessAt ?? change.now)
      : { ...fresh, ...(desired?.hasAccess && NOT_CLOSING_FIELDS) }
    return isEqual(next, row) ? [] : next
  })
  await saveServiceAccounts(change, updated)
}

/**
 * Has the workers look at every account when a trial ends. All closings count as new and automatic, so that the brake
 * weighs them together. What an admin did or approved during the trial may only have been an experiment.
 */
export async function takeOverAccounts(change: Change): Promise<void> {
  await change.query(
    `UPDATE service_accounts SET is_stale = true, origin = 'automatic', edit_id = NULL,
       lost_access_at = CASE WHEN lost_access_at IS NOT NULL THEN $2::timestamptz END
     WHERE phase = 'active' AND service_id = ANY($1)`,
    [listInstalledServices(change.app).map(({ id }) => id), change.now],
  )
}
