import { uniqBy } from 'es-toolkit'
import { Evaluator } from '../../filter-engine/evaluator.ts'
import type { UserFacts } from '../../filter-engine/facts.ts'
import { formatStateLimitReason } from '../../groups/members.ts'
import type { App } from '../../platform/app.ts'
import type { Db } from '../../platform/database/client.ts'
import { loadUserBatches } from '../engine/batches.ts'
import { isMember, type Decision } from '../engine/decide.ts'
import { evaluateBatch } from '../engine/evaluate.ts'
import { sortIntoLevels } from '../engine/order.ts'
import { isInForce, type Rule, type RuleSet } from '../engine/rules.ts'

/**
 * Yields what running every smart group of a rule set would decide, a batch of users at a time. It writes and
 * sends nothing. `db` may be a transaction whose data nobody else can see yet. The groups in `unsaved` first
 * lose the members that their state limits exclude, as they would on being saved, whatever their switches
 * say.
 */
export async function* forecastDecisions(
  app: App,
  db: Db,
  ruleSet: RuleSet,
  unsaved: readonly Rule[] = [],
): AsyncGenerator<Decision[]> {
  const levels = sortIntoLevels(ruleSet).map((level) => level.filter(isInForce))
  const stateLimited = uniqBy(unsaved, ({ id }) => id).filter(({ stateIds }) => stateIds.length > 0)
  if (levels.flat().length === 0 && stateLimited.length === 0) return
  const evaluator = new Evaluator(app, ruleSet.catalogue)

  for await (const batch of loadUserBatches(db, ruleSet.catalogue, levels.flat(), 'everyone')) {
    const users = new Map(batch.users.map((user) => [Number(user.id), user]))
    // Later levels must see the members that earlier decisions would leave behind.
    const applyInMemory = (decisions: Decision[]) => {
      for (const { action, rule, userId } of decisions) {
        const user = users.get(userId)
        if (user && action === 'add') user.groups.push(rule.group)
        if (user && action === 'remove') user.groups = user.groups.filter(({ id }) => id !== rule.group.id)
      }
      return decisions
    }

    if (stateLimited.length > 0)
      yield applyInMemory(stateLimited.flatMap((rule) => decideStateLimit(rule, batch.users)))
    for (const level of levels) {
      const getResults = evaluator.batch(batch.users)
      const evaluations = await Promise.all(
        level.map((rule) => evaluateBatch(rule, batch, getResults, app.now())),
      )
      yield applyInMemory(evaluations.flatMap(({ proposal }) => proposal.decisions))
    }
  }
}

const decideStateLimit = (rule: Rule, users: readonly UserFacts[]): Decision[] =>
  users
    .filter((user) => isMember({ rule, user }) && !rule.stateIds.includes(Number(user.state.id)))
    .map(({ id, username, state }) => ({
      rule,
      userId: Number(id),
      username,
      action: 'remove',
      reason: formatStateLimitReason(state.name),
      reasonKeys: [],
      bypassesBrake: true,
      results: [],
      gracesStarted: [],
      gracesCancelled: [],
    }))
