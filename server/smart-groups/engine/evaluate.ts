import type { HoldUpdate } from '../../brake/holds.ts'
import { Evaluator, type GetFilterResults } from '../../filter-engine/evaluator.ts'
import { FactLoader, type UserFacts } from '../../filter-engine/facts.ts'
import type { FilterResults } from '../../filter-engine/results.ts'
import { STATE_LIMIT_KEY } from '../../groups/state-limits.ts'
import type { App } from '../../platform/app.ts'
import type { ChangeOrigin } from '../../platform/events/origin.ts'
import { listNeededFacts, readInBatches, type UserBatch, type UserSet } from './batches.ts'
import { findBypassedGroupIds, inheritBypass } from './bypasses.ts'
import type { Proposal } from './commit.ts'
import {
  decide,
  findBarrier,
  findUndoneMove,
  isMember,
  listFailingKeys,
  listUnknownKeys,
  getJoinOutcome,
  type Decision,
  type EvaluationInput,
} from './decide.ts'
import { findRuleOrigins } from './origins.ts'
import type { Rule, RuleSet } from './rules.ts'
import { endOutdatedHolds, NO_STANDING, type Standing } from './standing.ts'

export interface BatchEvaluation {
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
  const standings = batch.standings.get(rule.id)
  const { common, byUser } = findRuleOrigins(batch.events, rule, batch.catalogue)

  const columns = await Promise.all(rule.filterIds.map(getResults))
  const unsettled: { position: number; user: UserFacts; standing: Standing; origin: ChangeOrigin }[] = []
  batch.users.forEach((user, position) => {
    const { id } = user
    if (users !== 'everyone' && !users.has(Number(id))) return
    const standing = standings?.get(id) ?? NO_STANDING
    const origin = byUser.size > 0 ? (byUser.get(id) ?? common) : common
    const member = isMember({ rule, user })
    if (!rule.isAuto && !member && !findUndoneMove(standing, 'removal', origin)) return
    checked += 1
    // Nearly everybody is a member who passes or a stranger who fails, and then there is nothing to decide.
    const isSettled = member
      ? allPass(columns, position) && !findBarrier({ rule, user })
      : anyFails(columns, position)
    if (!isSettled || standing !== NO_STANDING) unsettled.push({ position, user, standing, origin })
  })

  const positions = unsettled.map(({ position }) => position)
  await Promise.all(columns.map((column) => column.loadMessages(positions)))
  const bypassed = findBypassedGroupIds(unsettled.length > 0 ? batch.events : [])
  for (const { position, user, origin, standing: stored } of unsettled) {
    const { id } = user
    const input = inheritBypass(toInput(rule, columns, user, position), batch.catalogue, bypassed.get(id))
    let standing = stored
    if (standing.holdEntries.length > 0) {
      const current = endOutdatedHolds(standing, origin)
      standing = current.standing
      for (const { holdId } of current.ended)
        holdUpdates.push({ holdId, userId: Number(id), reasonKeys: [], origin })
    }
    const decision = decide(input, standing, origin, now)
    if (decision) decisions.push(decision)
    if (standing !== NO_STANDING) holdUpdates.push(...planHoldUpdates(input, standing, origin, decision))
    if (decision?.action !== 'remove' && isUndecided(input)) unknownUserIds.push(Number(id))
  }
  return { proposal: { groupId: rule.id, decisions, holdUpdates }, checked, unknownUserIds }
}

/**
 * Works out which reasons to drop from a user's hold entries. An entry is left to the brake while its move is due. A
 * reason stays while its filter gives no answer. In a rejected entry it also stays while the user still fails, so
 * the exemption ends when the user passes.
 */
function planHoldUpdates(
  input: EvaluationInput,
  { holdEntries }: Standing,
  origin: ChangeOrigin,
  decision: Decision | undefined,
): HoldUpdate[] {
  return holdEntries.flatMap(({ holdId, kind, status, reasonKeys }) => {
    function isStillDue(key: string): boolean {
      if (kind === 'addition') return decision?.action === 'add' || getJoinOutcome(input) === 'UNKNOWN'
      if (decision?.action === 'remove' && status !== 'rejected') return true
      // A state limit also removes the members of a group that checks only on joining.
      const staysWhileFailing = status === 'rejected' || key === STATE_LIMIT_KEY
      return (
        listUnknownKeys(input).includes(key) || (staysWhileFailing && listFailingKeys(input).includes(key))
      )
    }
    const remaining = reasonKeys.filter(isStillDue)
    const userId = Number(input.user.id)
    return remaining.length < reasonKeys.length ? { holdId, userId, reasonKeys: remaining, origin } : []
  })
}

/** Yields what a group's filters say about each of some users, a batch at a time. It decides nothing. */
export async function* evaluateUsers(
  app: App,
  { catalogue }: RuleSet,
  rule: Rule,
  users: UserSet,
  { after = 0, needsMessages = true } = {},
) {
  const evaluator = new Evaluator(app, catalogue)
  const loader = new FactLoader(app.db, catalogue, listNeededFacts([rule]))
  for await (const batch of readInBatches(app.db, users, (selection) => loader.load(selection), after)) {
    const columns = await Promise.all(rule.filterIds.map(evaluator.batch(batch)))
    if (needsMessages) await Promise.all(columns.map((column) => column.loadMessages()))
    yield batch.map((user, position) => toInput(rule, columns, user, position))
  }
}

const toInput = (
  rule: Rule,
  columns: readonly FilterResults[],
  user: UserFacts,
  position: number,
): EvaluationInput => ({
  rule,
  user,
  results: columns.map((column) => column.get(position)),
})

const allPass = (columns: readonly FilterResults[], position: number): boolean =>
  columns.every(({ checks }) => checks[position] === true)

const anyFails = (columns: readonly FilterResults[], position: number): boolean =>
  columns.some(({ checks }) => checks[position] === false)

const isUndecided = (input: EvaluationInput): boolean =>
  input.results.some(({ check }) => check === null) &&
  (isMember(input) ? !input.rule.checkOnlyOnJoin : getJoinOutcome(input) === 'UNKNOWN')
