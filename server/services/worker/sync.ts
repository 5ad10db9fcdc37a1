import { isEqual } from 'es-toolkit'
import { notify } from '../../notifications/notify.ts'
import { forgetGoneAccounts } from '../accounts/close.ts'
import {
  listServiceAccounts,
  isActive,
  saveServiceAccounts,
  type ServiceAccountRow,
} from '../accounts/rows.ts'
import { withFailedAttempt } from '../accounts/tasks.ts'
import { logServiceFailures } from '../calls.ts'
import { recordRound } from './record.ts'
import type { SyncBatch } from './round.ts'
import { runDueTasks, type AccountProgress } from './send.ts'

/** The row as it is now, with what a round has done. A task stays if what it sent is no longer what is wanted. */
function applyProgress(
  current: ServiceAccountRow,
  { row: sent, results: outcomes }: AccountProgress,
  now: Date,
): ServiceAccountRow {
  let row = { ...current, username: sent.username, isSyncing: false }
  if (!isActive(row) || outcomes.size === 0) return row

  for (const [task, result] of outcomes) {
    const isCurrent = task === 'validation' || isEqual(sent.wanted?.[task], current.wanted?.[task])
    if (result.kind === 'failed') {
      // What has come to be wanted during the call has not failed yet, and need not wait.
      return { ...withFailedAttempt(row, result.message, now), ...(!isCurrent && { nextAttemptAt: now }) }
    }
    if (result.kind === 'postponed') return row
    if (result.kind === 'done' && task === 'groups') row.confirmedGroups = sent.wanted?.groups ?? null
    if (result.kind === 'done' && task === 'nickname') row.displayName = sent.wanted?.nickname ?? null
    if (!isCurrent) continue
    if (result.kind === 'permanent') row.refusals = { ...row.refusals, [task]: result.message }
    row = { ...row, tasks: row.tasks.filter((each) => each !== task), attempts: 0, lastError: null }
  }
  return row.tasks.length > 0 ? row : { ...row, nextAttemptAt: null }
}

/** Sends what is wanted of a round's active accounts, and records how it went. */
export async function syncServiceAccounts(batch: SyncBatch): Promise<void> {
  const { service } = batch
  const progressByUser = new Map((await runDueTasks(batch)).map((each) => [each.row.userId, each]))

  await recordRound(batch, async (change) => {
    const kept: ServiceAccountRow[] = []
    const gone: ServiceAccountRow[] = []
    const renamed: ServiceAccountRow[] = []
    for (const current of await listServiceAccounts(change, service.id, [...progressByUser.keys()])) {
      const progress = progressByUser.get(current.userId)
      // Without the mark, it is another account: the one that was taken has been forgotten since.
      if (!progress || !current.isSyncing) continue
      const row = applyProgress(current, progress, change.now)
      if (isActive(row) && progress.results.values().some(({ kind }) => kind === 'gone')) gone.push(row)
      else kept.push(row)
      if (isActive(row) && row.username !== current.username) renamed.push(row)
    }
    await saveServiceAccounts(change, kept)
    await forgetGoneAccounts(change, service, gone)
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

  logServiceFailures(
    batch,
    [...progressByUser.values()].flatMap((each) => [...each.results.values()]),
  )
}
