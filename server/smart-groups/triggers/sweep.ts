import { listHoldEntries } from '../../brake/holds.ts'
import { MUSTER_ACTOR } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Job } from '../../platform/jobs.ts'
import { timed } from '../../platform/metrics.ts'
import { assignStates, findDueStateMoves } from '../../states/assign.ts'
import { createWork } from '../engine/backlog-queue.ts'
import { reconcile, type ReconcileOptions } from '../engine/reconcile.ts'
import { isInForce, loadRuleSet } from '../engine/rules.ts'
import { recordRuns } from './run.ts'

/** Checks every state and smart group, in case an update was missed. Slow groups go to the backlog. */
export async function sweep(app: App, signal?: AbortSignal) {
  const stateMoves = await repairStates(app)

  const ruleSet = await loadRuleSet(app, app.db)
  const rules = [...ruleSet.rules.values()].filter(isInForce)
  const options: ReconcileOptions = { cause: 'sweep', ruleSet, signal }
  const statsByGroup = await reconcile(app, createWork(rules.map(({ id }) => [id, 'everyone'])), options)
  const runs = await recordRuns(
    app,
    options,
    [...statsByGroup.values()].filter(({ isFinished }) => isFinished),
  )

  const usedFilterIds = rules.flatMap(({ reads }) => [...reads.filterIds])
  await app.db.prisma.filterFault.deleteMany({ where: { filterId: { notIn: usedFilterIds } } })
  await app.change(MUSTER_ACTOR, ({ prisma, now }) =>
    prisma.graceDeadline.deleteMany({ where: { forgetAt: { lte: now } } }),
  )
  return { stateMoves, runs }
}

/**
 * The search through all users runs before the change begins, because other changes would have to wait for
 * it.
 */
async function repairStates(app: App) {
  const dueMoves = await findDueStateMoves(app.db, 'everyone')
  const held = await listHoldEntries(app.db, { target: 'state:%' }, 'everyone')
  const userIds = [...dueMoves, ...held].map(({ userId }) => userId)
  return userIds.length > 0
    ? app.change(MUSTER_ACTOR, (change) => assignStates(change, userIds, 'automatic'))
    : []
}

export const SWEEP_JOB = 'smart-groups.sweep'

export const sweepJob = (app: App): Job => ({
  name: SWEEP_JOB,
  schedule: app.config.smartGroups.sweepSchedule,
  run: (_data, signal) => timed(app.metrics.sweepSeconds, () => sweep(app, signal)),
})
