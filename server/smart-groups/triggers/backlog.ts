import { isEvaluationCause } from '../../groups/members.ts'
import type { App } from '../../platform/app.ts'
import type { BacklogEntry } from '../../platform/database/generated/client.ts'
import { pause, SECOND } from '../../platform/time.ts'
import { createWork } from '../engine/backlog-queue.ts'
import { expireGraces } from '../engine/grace.ts'
import { MUSTER_ACTOR, reconcile } from '../engine/reconcile.ts'
import { recordRuns } from './run.ts'

const POLL_MS = SECOND / 2
const PAUSE_AFTER_FAILURE_MS = 10 * SECOND

/**
 * Acts on what comes due with time: grace periods that end, and evaluations that were put off. One server does
 * so at a time. Each group goes at its own pace, so a filter that hangs delays no group but its own.
 */
export async function runBacklog(app: App, signal: AbortSignal): Promise<void> {
  const busyGroupIds = new Set<number>()

  async function report(error: unknown): Promise<void> {
    if (!signal.aborted) app.log.warn({ err: error }, 'Cannot work on the backlog of smart groups')
    await pause(PAUSE_AFTER_FAILURE_MS, signal)
  }

  async function startWhatIsDue(): Promise<void> {
    if (!(await app.feed.listener.tryLock('smart-group backlog'))) return
    for (const [groupId, entries] of Map.groupBy(await dueEntries(app, busyGroupIds), (due) => due.groupId)) {
      busyGroupIds.add(groupId)
      // Stopping does not wait for this. Its entries stay until they are done, so the next start takes them up.
      void workOff(app, groupId, entries)
        .catch(report)
        .finally(() => busyGroupIds.delete(groupId))
    }
  }

  await app.poller.run(POLL_MS, signal, () => startWhatIsDue().catch(report))
}

async function dueEntries(app: App, busyGroupIds: ReadonlySet<number>): Promise<BacklogEntry[]> {
  const now = app.now()
  const [due] = await app.db.query<{ grace: boolean; entry: boolean }>(
    `SELECT EXISTS (SELECT FROM grace_periods WHERE expires_at <= $1 AND NOT is_overdue) AS grace,
       EXISTS (SELECT FROM smart_group_backlog WHERE due_at <= $1) AS entry`,
    [now],
  )
  if (due?.grace) await app.change(MUSTER_ACTOR, expireGraces)
  else if (!due?.entry) return []
  return app.db.prisma.backlogEntry.findMany({
    where: { dueAt: { lte: app.now() }, groupId: { notIn: [...busyGroupIds] } },
    orderBy: { id: 'asc' },
  })
}

async function workOff(app: App, groupId: number, due: readonly BacklogEntry[]): Promise<void> {
  for (const [stored, entries] of Map.groupBy(due, ({ cause }) => cause)) {
    const work = createWork(
      entries.map(({ isEveryone, userIds }) => [groupId, isEveryone ? 'everyone' : userIds]),
    )
    const occasion = { cause: isEvaluationCause(stored) ? stored : 'retry', waitFor: groupId } as const
    const tally = (await reconcile(app, work, occasion)).get(groupId)
    if (tally && stored === 'sweep' && work.get(groupId) === 'everyone')
      await recordRuns(app, occasion, [tally])
    await app.db.prisma.backlogEntry.deleteMany({ where: { id: { in: entries.map(({ id }) => id) } } })
  }
}
