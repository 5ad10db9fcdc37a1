import { listExemptReasonKeys, planHoldUpdates, type HoldUpdate } from '../../brake/holds.ts'
import { Evaluator, type GetFilterResults } from '../../filter-engine/evaluator.ts'
import type { UserFacts } from '../../filter-engine/facts.ts'
import { NO_ANSWER } from '../../filter-engine/run-filter.ts'
import type { App } from '../../platform/app.ts'
import { loadUserBatches, type UserBatch, type UserSet } from './batches.ts'
import type { Proposal } from './commit.ts'
import {
  decide,
  isMember,
  listFailingKeys,
  listUnknownKeys,
  getJoinOutcome,
  type Decision,
  type EvaluationInput,
  type Exemptions,
} from './decide.ts'
import type { Rule, RuleSet } from './rules.ts'

const NO_EXEMPTIONS: Exemptions = { graces: [], reasonKeys: [] }

interface BatchEvaluation {
  readonly proposal: Proposal
  /** How many users were checked: all of them for an auto group, and otherwise only the members. */
  readonly checked: number
  /** The users whose membership depends on a filter that gave no answer. */
  readonly unknownUserIds: readonly number[]
}

/** Decides, for one group, about the users of a batch who are among `users`. It writes nothing. */
export async function evaluateBatch(
  rule: Rule,
  batch: UserBatch,
  getResults: GetFilterResults,
  now: Date,
  users: UserSet = 'everyone',
): Promise<BatchEvaluation> {
  const decisions: Decision[] = []
  const holdUpdates: HoldUpdate[] = []
  const unknownUserIds: number[] = []
  let checked = 0
  const isForThisGroup = ({ groupId }: { groupId: number }) => groupId === rule.id

  const toInput = await runRuleFilters(rule, getResults)
  let position = 0
  for (const user of batch.users) {
    const input = toInput(user, position++)
    const { id } = user
    if ((users !== 'everyone' && !users.has(Number(id))) || (!rule.isAuto && !isMember(input))) continue
    checked += 1
    const graces = batch.gracesByUser.get(id)?.filter(isForThisGroup)
    const holdEntries = batch.holdEntriesByUser.get(id)?.filter(isForThisGroup)
    const exemptions =
      graces || holdEntries
        ? { graces: graces ?? [], reasonKeys: listExemptReasonKeys(holdEntries ?? []) }
        : NO_EXEMPTIONS

    const decision = decide(input, exemptions, now)
    if (decision) decisions.push(decision)
    const isLeaving = decision?.action === 'remove'
    if (holdEntries?.length) {
      const keys = { failingKeys: listFailingKeys(input), unknownKeys: listUnknownKeys(input) }
      holdUpdates.push(...planHoldUpdates(holdEntries, { userId: Number(id), isLeaving, ...keys }))
    }
    if (!isLeaving && isUndecided(input)) unknownUserIds.push(Number(id))
  }
  return { proposal: { groupId: rule.id, decisions, holdUpdates }, checked, unknownUserIds }
}

/** Yields what a group's filters say about each of some users, a batch at a time. It decides nothing. */
export async function* evaluateUsers(app: App, { catalogue }: RuleSet, rule: Rule, users: UserSet) {
  const evaluator = new Evaluator(app, catalogue)
  for await (const batch of loadUserBatches(app.db, catalogue, [rule], users)) {
    yield batch.users.map(await runRuleFilters(rule, evaluator.batch(batch.users)))
  }
}

/**
 * Runs a rule's filters on a batch. The returned function picks a user's results by their position in the
 * batch.
 */
async function runRuleFilters(
  rule: Rule,
  getResults: GetFilterResults,
): Promise<(user: UserFacts, position: number) => EvaluationInput> {
  const columns = await Promise.all(rule.filterIds.map(getResults))
  return (user, position) => ({ rule, user, results: columns.map((column) => column[position] ?? NO_ANSWER) })
}

const isUndecided = (input: EvaluationInput): boolean =>
  input.results.some(({ check }) => check === null) &&
  (isMember(input) ? !input.rule.checkOnlyOnJoin : getJoinOutcome(input) === 'UNKNOWN')
