import type { HoldUpdate } from '../../brake/holds.ts'
import { Evaluator, type GetFilterResults } from '../../filter-engine/evaluator.ts'
import type { Subject } from '../../filter-engine/facts.ts'
import { NO_ANSWER } from '../../filter-engine/run-filter.ts'
import type { App } from '../../platform/app.ts'
import { batches, type UserBatch, type HeldRemoval, type UserSet } from './batches.ts'
import {
  answering,
  decide,
  groundOf,
  groundsOf,
  isMember,
  verdict,
  type EvaluationInput,
  type Ruling,
} from './decide.ts'
import type { Rule, RuleSet } from './rules.ts'

const NONE = [] as const
const CLEAN_RECORD = { graces: NONE, spared: NONE }

/** Runs a rule's filters, and returns the way to a user's case from their place in the batch. */
async function casesOf(
  rule: Rule,
  resultsOf: GetFilterResults,
): Promise<(user: Subject, row: number) => EvaluationInput> {
  const columns = await Promise.all(rule.filterIds.map(resultsOf))
  return (user, row) => ({ rule, user, results: columns.map((column) => column[row] ?? NO_ANSWER) })
}

export interface Judgement {
  /** Everyone for an auto group, and otherwise the members. */
  readonly checked: number
  readonly decisions: Ruling[]
  readonly amendments: HoldUpdate[]
  /** The users whose place hangs on a filter that gave no answer. */
  readonly unknown: number[]
}

/** Decides about those of a batch who are in scope, for one group. It writes nothing. */
export async function evaluateBatch(
  rule: Rule,
  batch: UserBatch,
  resultsOf: GetFilterResults,
  now: Date,
  scope: UserSet = 'everyone',
): Promise<Judgement> {
  const judgement = { checked: 0, decisions: [], amendments: [], unknown: [] }
  const { decisions, amendments, unknown }: Judgement = judgement
  const isOwn = ({ groupId }: { groupId: number }) => groupId === rule.id

  const caseOf = await casesOf(rule, resultsOf)
  let row = 0
  for (const user of batch.users) {
    const subject = caseOf(user, row++)
    const { id } = user
    if ((scope !== 'everyone' && !scope.has(Number(id))) || (!rule.isAuto && !isMember(subject))) continue
    judgement.checked += 1
    const graces = batch.graces.get(id)?.filter(isOwn)
    const held = batch.held.get(id)?.filter(isOwn)
    const standing = graces || held ? { graces: graces ?? NONE, spared: sparedGrounds(held) } : CLEAN_RECORD

    const decision = decide(subject, standing, now)
    if (decision) decisions.push(decision)
    const isLeaving = decision?.action === 'remove'
    if (held) amendments.push(...held.flatMap((removal) => amend(removal, subject, isLeaving) ?? []))
    if (!isLeaving && isUndecided(subject)) unknown.push(Number(id))
  }
  return judgement
}

const sparedGrounds = (held: readonly HeldRemoval[] = []) =>
  held.flatMap(({ status, grounds }) => (status === 'rejected' ? grounds : []))

/** A ground stands until it is known to be gone. Being spared from it ends then too. */
function amend({ holdId, status, grounds }: HeldRemoval, subject: EvaluationInput, isLeaving: boolean) {
  const isSpared = status === 'rejected'
  if (isLeaving && !isSpared) return undefined
  const standing = [...answering(subject, null).map(groundOf), ...(isSpared ? groundsOf(subject) : [])]
  const left = grounds.filter((ground) => standing.includes(ground))
  return left.length < grounds.length ? { holdId, userId: Number(subject.user.id), grounds: left } : undefined
}

const isUndecided = (subject: EvaluationInput): boolean =>
  subject.results.some(({ check }) => check === null) &&
  (isMember(subject) ? !subject.rule.checkOnlyOnJoin : verdict(subject) === 'UNKNOWN')

/** How each of some users stands with a group's filters, a batch at a time. */
export async function* examine(app: App, { catalogue }: RuleSet, rule: Rule, scope: UserSet) {
  const evaluator = new Evaluator(app, catalogue)
  for await (const batch of batches(app.db, catalogue, [rule], scope)) {
    yield batch.users.map(await casesOf(rule, evaluator.batch(batch.users)))
  }
}
