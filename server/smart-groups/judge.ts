import { NO_ANSWER } from '../filters/ask.ts'
import { Evaluator, type ResultsOf } from '../filters/evaluator.ts'
import type { App } from '../platform/app.ts'
import { batches, type Batch, type Scope } from './batches.ts'
import { decide, isMember, type Case, type Decision, type Grace } from './decide.ts'
import type { Rule, Rulebook } from './rulebook.ts'

const NO_GRACE: readonly Grace[] = []

async function casesOf(rule: Rule, { users }: Batch, resultsOf: ResultsOf): Promise<Case[]> {
  const columns = await Promise.all(rule.filterIds.map(resultsOf))
  return users.map((user, row) => ({
    rule,
    user,
    results: columns.map((column) => column[row] ?? NO_ANSWER),
  }))
}

export interface Judgement {
  /** Everyone for an auto group, and otherwise the members. */
  readonly checked: number
  readonly decisions: Decision[]
}

/** Decides about a batch of users for one group. It writes nothing. */
export async function judge(rule: Rule, batch: Batch, resultsOf: ResultsOf, now: Date): Promise<Judgement> {
  let checked = 0
  const decisions: Decision[] = []
  for (const subject of await casesOf(rule, batch, resultsOf)) {
    if (!rule.isAuto && !isMember(subject)) continue
    checked += 1
    const graces = batch.graces.get(subject.user.id)?.filter(({ groupId }) => groupId === rule.id) ?? NO_GRACE
    const decision = decide(subject, graces, now)
    if (decision) decisions.push(decision)
  }
  return { checked, decisions }
}

/** How each of some users stands with a group's filters, a batch at a time. */
export async function* examine(app: App, { catalogue }: Rulebook, rule: Rule, scope: Scope) {
  const evaluator = new Evaluator(app, catalogue)
  for await (const batch of batches(app.db, catalogue, [rule], scope)) {
    yield await casesOf(rule, batch, evaluator.batch(batch.users))
  }
}
