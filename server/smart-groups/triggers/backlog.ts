import { isEvaluationCause } from '../../groups/members.ts'
import { MUSTER_ACTOR } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { BacklogEntry } from '../../platform/database/generated/client.ts'
import { pause, SECOND } from '../../platform/time.ts'
import {
  deleteBacklogEntries,
  enqueueExpiredGraces,
  entriesToWork,
  loadDueEntries,
  pollBacklog,
} from '../engine/backlog-queue.ts'
import { enqueueExpiredAnswers } from '../engine/expiries.ts'
import { reconcile, type ReconcileOptions } from '../engine/reconcile.ts'
import { reviewFaults } from '../engine/retries.ts'
import { recordRuns } from './run.ts'

const POLL_MS = SECOND / 2
const PAUSE_AFTER_FAILURE_MS = 10 * SECOND

/**
 * Reconciles what comes due with time: grace periods that end, answers that run out, and deferred evaluations. Only
 * one server does this at a time. Each group is handled separately, so a filter that hangs delays only its own group.
 */
export async function runBacklog(app: App, signal: AbortSignal): Promise<void> {
  const busyGroupIds = new Set<number>()
  let reviewedUntil: AbortSignal | undefined

  async function logAndPause(error: unknown): Promise<void> {
    if (!signal.aborted) app.log.warn({ err: error }, 'Cannot work on the backlog of smart groups')
    await pause(PAUSE_AFTER_FAILURE_MS, signal)
  }

  async function startDueWork(): Promise<void> {
    const { listener } = app.feed
    if (!(await listener.tryLock('smart-group backlog'))) return
    // This server may have other plugins than the one that had the lock before.
    if (reviewedUntil !== listener.locksLost) {
      const { locksLost } = listener
      await reviewFaults(app)
      reviewedUntil = locksLost
    }
    const { hasExpiredGraces, hasExpiredAnswers, hasDueEntries } = await pollBacklog(app.db, app.now())
    if (!hasExpiredGraces && !hasExpiredAnswers && !hasDueEntries) return
    if (hasExpiredGraces) await app.change(MUSTER_ACTOR, enqueueExpiredGraces)
    if (hasExpiredAnswers)
      await app.change(MUSTER_ACTOR, (change) => enqueueExpiredAnswers(change, change.now))

    const due = await loadDueEntries(app.db, app.now(), busyGroupIds)
    for (const [groupId, entries] of Map.groupBy(due, (entry) => entry.groupId)) {
      busyGroupIds.add(groupId)
      // A shutdown does not wait for this. Entries stay until they are done, so the next start takes them up.
      void drainEntries(app, groupId, entries)
        .catch(logAndPause)
        .finally(() => busyGroupIds.delete(groupId))
    }
  }

  await app.poller.run(POLL_MS, signal, () => startDueWork().catch(logAndPause))
}

async function drainEntries(app: App, groupId: number, due: readonly BacklogEntry[]): Promise<void> {
  for (const [cause, entries] of Map.groupBy(due, (entry) => entry.cause)) {
    const work = entriesToWork(entries)
    const options: ReconcileOptions = {
      cause: isEvaluationCause(cause) ? cause : 'retry',
      awaitedGroupId: groupId,
    }
    const stats = (await reconcile(app, work, options)).get(groupId)
    if (stats && cause === 'sweep' && work.get(groupId) === 'everyone')
      await recordRuns(app, options, [stats])
    await deleteBacklogEntries(app.db, entries)
  }
}
