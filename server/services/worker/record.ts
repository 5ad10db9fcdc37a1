import type { Change } from '../../platform/change.ts'
import { pause, SECOND } from '../../platform/time.ts'
import { accountsOn, isActive, saveAccounts, TASKS } from '../accounts/rows.ts'
import { withTasks } from '../accounts/tasks.ts'
import { SERVICES } from '../desired-state/update.ts'
import type { Round } from './round.ts'

/**
 * Another server may have taken over, and a call of this round may have reached the service after one of theirs.
 * So all is sent again. Without its mark, an account that they are working on keeps its tasks too.
 */
async function sendAgain(change: Change, { service, rows }: Round): Promise<void> {
  const current = await accountsOn(
    change,
    service.id,
    rows.map(({ userId }) => userId),
  )
  await saveAccounts(
    change,
    current
      .filter(isActive)
      .map((row) => withTasks(service, { ...row, isSyncing: false }, TASKS, change.now)),
  )
}

/** Records how a round went, unless its server has lost the service's lock meanwhile. */
export async function recordRound(round: Round, record: (change: Change) => Promise<void>): Promise<void> {
  const { app, lockLost, stop } = round
  for (;;) {
    try {
      return await app.change(SERVICES, (change) =>
        lockLost.aborted ? sendAgain(change, round) : record(change),
      )
    } catch (error) {
      // The database is probably away, and only this server knows what it has sent.
      if (!lockLost.aborted || stop.aborted) throw error
      await pause(SECOND, stop)
    }
  }
}
