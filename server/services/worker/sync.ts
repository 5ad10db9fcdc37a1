import { isEqual } from 'es-toolkit'
import { notify } from '../../notifications/notify.ts'
import { forgetGone } from '../accounts/close.ts'
import { accountsOn, isActive, saveAccounts, type AccountRow } from '../accounts/rows.ts'
import { afterFailure } from '../accounts/tasks.ts'
import { logFailures } from '../calls.ts'
import { recordRound } from './record.ts'
import type { Round } from './round.ts'
import { send, type Progress } from './send.ts'

/** The row as it is now, with what a round has done. A task stays if what it sent is no longer what is wanted. */
function settle(current: AccountRow, { row: sent, outcomes }: Progress, now: Date): AccountRow {
  let row = { ...current, username: sent.username, isSyncing: false }
  if (!isActive(row) || outcomes.size === 0) return row

  for (const [task, outcome] of outcomes) {
    const isCurrent = task === 'validation' || isEqual(sent.wanted?.[task], current.wanted?.[task])
    if (outcome.kind === 'failed') {
      // What has come to be wanted during the call has not failed yet, and need not wait.
      return { ...afterFailure(row, outcome.message, now), ...(!isCurrent && { nextAttemptAt: now }) }
    }
    if (outcome.kind === 'postponed') return row
    if (outcome.kind === 'done' && task === 'groups') row.confirmedGroups = sent.wanted?.groups ?? null
    if (outcome.kind === 'done' && task === 'nickname') row.displayName = sent.wanted?.nickname ?? null
    if (!isCurrent) continue
    if (outcome.kind === 'permanent') row.refusals = { ...row.refusals, [task]: outcome.message }
    row = { ...row, tasks: row.tasks.filter((each) => each !== task), attempts: 0, lastError: null }
  }
  return row.tasks.length > 0 ? row : { ...row, nextAttemptAt: null }
}

/** Sends what is wanted of a round's active accounts, and records how it went. */
export async function syncAccounts(round: Round): Promise<void> {
  const { service } = round
  const progress = new Map((await send(round)).map((each) => [each.row.userId, each]))

  await recordRound(round, async (change) => {
    const kept: AccountRow[] = []
    const gone: AccountRow[] = []
    const renamed: AccountRow[] = []
    for (const current of await accountsOn(change, service.id, [...progress.keys()])) {
      const made = progress.get(current.userId)
      // Without the mark, it is another account: the one that was taken has been forgotten since.
      if (!made || !current.isSyncing) continue
      const row = settle(current, made, change.now)
      if (isActive(row) && made.outcomes.values().some(({ kind }) => kind === 'gone')) gone.push(row)
      else kept.push(row)
      if (isActive(row) && row.username !== current.username) renamed.push(row)
    }
    await saveAccounts(change, kept)
    await forgetGone(change, service, gone)
    await notify(
      change,
      renamed.map(({ userId, username }) => ({
        userId,
        kind: 'service_username_changed',
        title: `Your ${service.title} username has changed`,
        message: `It is now ${username}.`,
      })),
    )
  })

  logFailures(
    round,
    [...progress.values()].flatMap((each) => [...each.outcomes.values()]),
  )
}
