import { repairOrganizationGroups } from '../../groups/organizations/members.ts'
import { MUSTER_ACTOR } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Job } from '../../platform/jobs.ts'
import { timed } from '../../platform/metrics.ts'
import { repairStates } from '../../states/reassign.ts'
import { createWork } from '../engine/backlog-queue.ts'
import { reconcile, type ReconcileOptions } from '../engine/reconcile.ts'
import { isInForce, loadRuleSet } from '../engine/rules.ts'
import { recordRuns } from './run.ts'

/** Checks every state, organization group and smart group, in case an update was missed. Slow groups go to the backlog. */
export async function sweep(app: App, signal?: AbortSignal) {
  await repairStates(app)
  await repairOrganizationGroups(app)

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
  return { runs }
}

export const SWEEP_JOB = 'smart-groups.sweep'

export const sweepJob = (app: App): Job => ({
  name: SWEEP_JOB,
  schedule: app.config.smartGroups.sweepSchedule,
  run: (_data, signal) => timed(app.metrics.sweepSeconds, () => sweep(app, signal)),
})
