import { applyBrakeToStateMoves, type StateMove } from '../brake/state-moves.ts'
import { enforceStateLimits } from '../groups/members.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'

/**
 * Finds the users who are not in the right state. The right state is the state of highest priority that is
 * public, or that lists the user's main character or its corporation, alliance or faction. An inactive user,
 * or a user without a main character, belongs in Guest.
 */
export async function findDueStateMoves(
  db: Db,
  userIds: readonly number[] | 'everyone',
): Promise<StateMove[]> {
  const states = await db.prisma.state.findMany({ orderBy: { priority: 'desc' } })
  const values: unknown[] = []
  const parameter = (value: unknown) => `$${values.push(value)}`
  // One CASE over constants is several times faster than looking at the table of states for each user.
  const branches = states.map(
    ({ id, isPublic, characterIds, corporationIds, allianceIds, factionIds }) =>
      `WHEN ${parameter(isPublic)} OR c.id = ANY(${parameter(characterIds)})
         OR c.corporation_id = ANY(${parameter(corporationIds)}) OR c.alliance_id = ANY(${parameter(allianceIds)})
         OR c.faction_id = ANY(${parameter(factionIds)}) THEN ${parameter(id)}::int`,
  )
  const guest = `${parameter(states.find(({ isGuest }) => isGuest)?.id)}::int`
  const dueState = `CASE WHEN c.id IS NULL OR NOT u.is_active THEN ${guest} ${branches.join(' ')} ELSE ${guest} END`
  const userCondition = userIds === 'everyone' ? '' : `AND u.id = ANY(${parameter(userIds)})`
  const moves = await db.query<StateMove>(
    `SELECT u.id AS "userId", u.state_id AS "from", ${dueState} AS "to"
     FROM users u LEFT JOIN characters c ON c.id = u.main_character_id
     WHERE ${dueState} <> u.state_id ${userCondition}`,
    values,
  )
  return moves.toSorted((a, b) => a.userId - b.userId)
}

/**
 * Moves users to their right states, and out of the groups that are closed to those states. Returns the moves
 * that were made.
 *
 * A move is `manual` if a person has just asked for it, by editing a user or a character or by deleting a
 * state. A manual move is never held. An `automatic` move, such as after an update of affiliations or an edit
 * of a state's rules, goes through the brake, and a user whose move is held stays in their old state. Pass
 * all users of one update in one call, so that the brake sees its whole size.
 */
export async function assignStates(
  change: Change,
  userIds: readonly number[] | 'everyone',
  mode: 'manual' | 'automatic' = 'manual',
): Promise<StateMove[]> {
  return applyStateMoves(change, await findDueStateMoves(change, userIds), userIds, mode)
}

/** Does the rest of `assignStates`, for a caller that has called `findDueStateMoves` in this change. */
export async function applyStateMoves(
  change: Change,
  due: StateMove[],
  userIds: readonly number[] | 'everyone',
  mode: 'manual' | 'automatic',
): Promise<StateMove[]> {
  const moves = await applyBrakeToStateMoves(change, due, userIds, mode)
  if (moves.length === 0) return moves
  const movedIds = moves.map(({ userId }) => userId)
  await change.query(
    'UPDATE users SET state_id = move.state_id FROM unnest($1::int[], $2::int[]) move(id, state_id) WHERE users.id = move.id',
    [movedIds, moves.map(({ to }) => to)],
  )
  for (const { userId, from, to } of moves) {
    change.emit({ type: 'state_changed', userId, data: { oldStateId: String(from), newStateId: String(to) } })
  }
  await enforceStateLimits(change, { userIds: movedIds })
  return moves
}

/** Returns the states that some moves leave or enter. */
export const getAffectedStateIds = (moves: readonly StateMove[]): Set<number> =>
  new Set(moves.flatMap(({ from, to }) => [from, to]))

export const loadGuestState = (db: Db) => db.prisma.state.findFirstOrThrow({ where: { isGuest: true } })
