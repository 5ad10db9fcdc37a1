// Works out what reconciling would decide, without committing it. Previews, forecasts, the import's report and the
// closing of service accounts all ask here.
import type { HoldUpdate } from '../../brake/holds.ts'
import { isBypass } from '../../brake/subjects.ts'
import type { Evaluator } from '../../filter-engine/evaluator.ts'
import type { HoldEntryStatus } from '../../platform/database/generated/client.ts'
import { addWork, createWork, type ReconcileWork } from './backlog-queue.ts'
import type { UserBatch } from './batches.ts'
import { findUndoneMove, type Decision } from './decide.ts'
import { evaluateBatch } from './evaluate.ts'
import { listDependentRules, sortIntoLevels } from './order.ts'
import { isInForce, type RuleSet } from './rules.ts'
import { endOutdatedHolds, NO_STANDING } from './standing.ts'

interface SimulationOptions {
  readonly ruleSet: RuleSet
  readonly evaluator: Evaluator
  readonly now: Date
  /** Which users to evaluate in which groups. Whoever moves is then evaluated in the dependent groups too. */
  readonly work: ReconcileWork
  /** Tells whether to assume that a decision is carried out. */
  readonly isCarriedOut?: (decision: Decision) => boolean
}

export interface Simulation {
  readonly decisions: Decision[]
  readonly holdUpdates: HoldUpdate[]
  /** The users for whom a filter gave no answer, by the id of the group. */
  readonly unknown: ReconcileWork
}

/**
 * Decides about a batch of users, level by level, as if the brake held nothing. It updates the groups in the batch's
 * facts, and writes and sends nothing.
 */
export async function simulateBatch(batch: UserBatch, options: SimulationOptions): Promise<Simulation> {
  const { ruleSet, evaluator, now, isCarriedOut = () => true } = options
  const todo = createWork(options.work)
  const simulation: Simulation = { decisions: [], holdUpdates: [], unknown: new Map() }

  for (const level of sortIntoLevels(ruleSet)) {
    const getResults = evaluator.batch(batch.users)
    const rules = level.filter((rule) => isInForce(rule) && todo.has(rule.id))
    const evaluations = await Promise.all(
      rules.map((rule) => evaluateBatch(rule, batch, getResults, now, todo.get(rule.id))),
    )
    for (const { proposal, unknownUserIds } of evaluations) {
      const decisions = proposal.decisions
        .flatMap((decision) => applyEarlierReviews(batch, decision) ?? [])
        .filter(isCarriedOut)
      const movedIds = applyToBatch(batch, decisions)
      for (const { id } of listDependentRules(ruleSet, proposal.groupId)) addWork(todo, id, movedIds)
      addWork(simulation.unknown, proposal.groupId, unknownUserIds)
      simulation.decisions.push(...decisions)
      simulation.holdUpdates.push(...proposal.holdUpdates)
    }
  }
  return simulation
}

const getStanding = ({ standings }: UserBatch, { rule, userId }: Decision) =>
  standings.get(rule.id)?.get(String(userId)) ?? NO_STANDING

export const hasHoldEntry = (batch: UserBatch, decision: Decision, status: HoldEntryStatus): boolean =>
  decision.action !== 'keep' &&
  !isBypass(decision) &&
  endOutdatedHolds(getStanding(batch, decision), decision.origin).standing.holdEntries.some(
    (entry) => entry.status === status,
  )

/** Drops a rejected addition, and gives an undo or an approved move the origin that the brake would pass on. */
function applyEarlierReviews(batch: UserBatch, decision: Decision): Decision | undefined {
  if (decision.action === 'add' && hasHoldEntry(batch, decision, 'rejected')) return undefined
  const isUndo =
    decision.action === 'remove' && findUndoneMove(getStanding(batch, decision), 'addition', decision.origin)
  if (isUndo && decision.origin !== 'self') return { ...decision, origin: 'undo' }
  return hasHoldEntry(batch, decision, 'approved') ? { ...decision, origin: 'approval' } : decision
}

/** Makes the batch look as it would after the decisions, and returns the ids of the users who move. */
export function applyToBatch(batch: UserBatch, decisions: readonly Decision[]): number[] {
  const moves = decisions.filter(({ action }) => action !== 'keep')
  const users = new Map(moves.length > 0 ? batch.users.map((user) => [Number(user.id), user]) : [])
  for (const { action, rule, userId, origin, reasonKeys } of moves) {
    const user = users.get(userId)
    if (!user) continue
    const others = user.groups.filter(({ id }) => id !== rule.group.id)
    user.groups = action === 'add' ? [...others, rule.group] : others
    batch.events.push({
      type: 'membership_changed',
      userId,
      origin,
      data: {
        groupId: rule.group.id,
        cause: 'live',
        ...(isBypass({ reasonKeys }) && { bypassesBrake: true }),
      },
    })
  }
  return moves.map(({ userId }) => userId)
}
