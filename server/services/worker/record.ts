import type { Change } from '../../platform/change.ts'
import { pause, SECOND } from '../../platform/time.ts'
import { listServiceAccounts, isActive, saveServiceAccounts, SERVICE_TASKS } from '../accounts/rows.ts'
import { withTasksDue } from '../accounts/tasks.ts'
import { SERVICES_ACTOR } from '../desired-state/update.ts'
import type { SyncBatch } from './round.ts'

/**
 * Another server may have taken over, and a call of this round may have reached the service after one of theirs.
 * So all is sent again. Without its mark, an account that they are working on keeps its tasks too.
 */
async function sendAgain(change: Change, { service, rows }: SyncBatch): Promise<void> {
  const current = await listServiceAccounts(
    change,
    service.id,
    rows.map(({ userId }) => userId),
  )
  await saveServiceAccounts(
    change,
    current
      .filter(isActive)
      .map((row) => withTasksDue(service, { ...row, isSyncing: false }, SERVICE_TASKS, change.now)),
  )
}

/** Records how a round went, unless its server has lost the service's lock meanwhile. */
export async function recordRound(
  batch: SyncBatch,
  record: (change: Change) => Promise<void>,
): Promise<void> {
  const { app, lockLost, stop } = batch
  for (;;) {
    try {
      return await app.change(SERVICES_ACTOR, (change) =>
        lockLost.aborted ? sendAgain(change, batch) : record(change),
      )
    } catch (error) {
      // The database is probably away, and only this server knows what it has sent.
      if (!lockLost.aborted || stop.aborted) throw error
      await pause(SECOND, stop)
    }
  }
}
