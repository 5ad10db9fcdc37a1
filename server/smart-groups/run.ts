import { Evaluator } from '../filters/evaluator.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { applyDecisions, changedSince } from './apply.ts'
import { batches, type Scope } from './batches.ts'
import { judge } from './judge.ts'
import { isInForce, loadRulebook } from './rulebook.ts'

const MOST_ATTEMPTS = 10

export interface Run {
  checked: number
  added: number
  removed: number
  held: number
}

/** Brings a smart group's members in line with its filters. */
export async function runSmartGroup(app: App, actor: Actor, id: number): Promise<Run> {
  const run: Run = { checked: 0, added: 0, removed: 0, held: 0 }
  let scope: Scope = 'everyone'

  for (let attempt = 0; attempt < MOST_ATTEMPTS; attempt++) {
    const { asOf, catalogue, rules } = await loadRulebook(app, app.db)
    const rule = rules.get(id) ?? notFound('smart group')
    if (!rule.isEnabled) refuse('smart_group_disabled', `${rule.name} is switched off.`, 'id')
    if (!isInForce(rule)) break
    const evaluator = new Evaluator(app, catalogue)
    const outdated = new Set<number>()

    for await (const batch of batches(app.db, catalogue, [rule], scope)) {
      const { checked, decisions } = await judge(rule, batch, evaluator.batch(batch.users), app.now())
      if (attempt === 0) run.checked += checked
      if (decisions.length === 0) continue
      await app.change(actor, async (change) => {
        const userIds = decisions.map(({ userId }) => userId)
        const changed = await changedSince(change, { rules: asOf, facts: batch.asOf }, userIds)
        for (const userId of changed.rules ? userIds : changed.userIds) outdated.add(userId)
        const current = decisions.filter(({ userId }) => !outdated.has(userId))
        await applyDecisions(change, 'run', current)
        run.added += current.filter(({ action }) => action === 'add').length
        run.removed += current.filter(({ action }) => action === 'remove').length
      })
    }
    if (outdated.size === 0) break
    scope = outdated
  }
  return run
}
