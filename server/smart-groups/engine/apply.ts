import { partition } from 'es-toolkit'
import { applyBrake } from '../../brake/brake.ts'
import { moveMembers, UNTOLD_REASON, type EvaluationCause } from '../../groups/members.ts'
import type { Change } from '../../platform/change.ts'
import { RULE_EVENTS } from '../../platform/events/catalogue.ts'
import { isForDeactivation, type Ruling } from './decide.ts'
import { cancelGraces, startGraces } from './grace.ts'

/**
 * Filters run outside any transaction, so that a slow one holds nobody up. Whatever could outdate their
 * results leaves an event, and this finds those. While a change has its turn, no more can appear.
 */
export async function changedSince(
  change: Change,
  asOf: { rules: number; facts: number },
  userIds: readonly number[],
): Promise<{ rules: boolean; userIds: Set<number> }> {
  const rows = await change.tuples<[userId: number | null]>(
    `SELECT DISTINCT user_id FROM events WHERE id > $1 AND (type = ANY($2) OR (id > $3 AND user_id = ANY($4)))`,
    [Math.min(asOf.rules, asOf.facts), RULE_EVENTS, asOf.facts, userIds],
  )
  return { rules: rows.some(([id]) => id === null), userIds: new Set(rows.flatMap(([id]) => id ?? [])) }
}

/** What came of one group's decisions. */
export interface Applied {
  readonly added: readonly number[]
  readonly removed: readonly number[]
  readonly held: number
}

/** Carries out one group's decisions, which are known to be current, as far as the brake allows. */
export async function applyDecisions(
  change: Change,
  cause: EvaluationCause,
  groupId: number,
  decisions: readonly Ruling[],
): Promise<Applied> {
  const { add = [], remove = [] } = Object.groupBy(decisions, ({ action }) => action)
  const [deactivated, automatic] = partition(remove, isForDeactivation)
  const { allowed, held } = await applyBrake(change, { groupId }, automatic)
  const leaving = [...deactivated, ...allowed]

  // Members can read the reason, and the rules of an internal group are secret from them.
  const isSecret =
    leaving.length > 0 && (await change.prisma.group.findUniqueOrThrow({ where: { id: groupId } })).isInternal
  const made = await moveMembers(
    change,
    cause,
    [...add, ...leaving].map(({ rule, userId, action, reason, results }) => ({
      group: rule,
      userId,
      joined: action === 'add',
      reason: isSecret && action === 'remove' ? UNTOLD_REASON : reason,
      results,
    })),
  )
  const leavingIds = new Set(leaving.map(({ userId }) => userId))
  const staying = decisions.filter(({ userId }) => !leavingIds.has(userId))
  await startGraces(change, staying)
  await cancelGraces(change, staying)

  const [joined, left] = partition(made, (move) => move.joined)
  const idsOf = (moves: typeof made) => moves.map(({ userId }) => userId)
  return { added: idsOf(joined), removed: idsOf(left), held: held.length }
}
