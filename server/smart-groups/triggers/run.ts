import { MUSTER_ACTOR, type Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { SmartGroupRun } from '../../platform/database/generated/client.ts'
import { toStorableJson } from '../../platform/database/json.ts'
import { notFound, refuse } from '../../platform/errors.ts'
import { createWork } from '../engine/backlog-queue.ts'
import { createRunStats, reconcile, type ReconcileOptions, type RunStats } from '../engine/reconcile.ts'
import { loadRuleSet, type Rule } from '../engine/rules.ts'

export function assertEnabled({ isEnabled, name }: Pick<Rule, 'isEnabled' | 'name'>): void {
  if (!isEnabled) refuse('smart_group_disabled', `${name} is switched off.`, 'id')
}

export async function planRun(app: App, id: number) {
  const ruleSet = await loadRuleSet(app, app.db)
  const rule = ruleSet.rules.get(id) ?? notFound('smart group')
  assertEnabled(rule)
  return { ruleSet, rule, work: createWork([[id, 'everyone']]) }
}

/**
 * Brings a smart group's members in line with its filters, and then the members of the groups that depend on
 * it.
 */
export async function runSmartGroup(app: App, actor: Actor, id: number): Promise<SmartGroupRun> {
  const { ruleSet, rule, work } = await planRun(app, id)
  const options: ReconcileOptions = { actor, cause: 'run', awaitedGroupId: id, ruleSet }
  const statsByGroup = await reconcile(app, work, options)
  const [run] = await recordRuns(app, options, [statsByGroup.get(id) ?? createRunStats(rule)])
  return run ?? notFound('smart group')
}

/**
 * Stores the stats of full runs and emits an event for each. It skips a group that has been deleted
 * meanwhile.
 */
export function recordRuns(
  app: App,
  { actor = MUSTER_ACTOR, cause }: ReconcileOptions,
  runStats: readonly RunStats[],
): Promise<SmartGroupRun[]> {
  return app.change(actor, async (change) => {
    const runs: SmartGroupRun[] = []
    for (const { rule, filters, checked, added, removed, held, unknown, milliseconds } of runStats) {
      const groupId = rule.id
      if (!(await change.prisma.smartGroup.findUnique({ where: { groupId } }))) continue
      const [[inGrace] = [0]] = await change.tuples<[number]>(
        'SELECT count(DISTINCT user_id)::int FROM grace_periods WHERE group_id = $1 AND expires_at > $2',
        [groupId, change.now],
      )
      const counts = { checked, added, removed, held, inGrace }
      const run = await change.prisma.smartGroupRun.create({
        data: {
          ...counts,
          groupId,
          unknown,
          milliseconds,
          isSweep: cause === 'sweep',
          actorName: actor.name,
          finishedAt: change.now,
          filters: JSON.parse(toStorableJson(filters)),
        },
      })
      const data = { ...counts, groupId: String(groupId), groupName: rule.name, runId: String(run.id) }
      change.emit({ type: 'smart_group_ran', data })
      runs.push(run)
    }
    return runs
  })
}
