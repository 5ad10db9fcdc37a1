import { weighIn } from '../brake/brake.ts'
import { dropHoldEntries, HOME_ID_SQL, listHoldEntries } from '../brake/holds.ts'
import { recordMoves, type MadeMove } from '../brake/recent-moves.ts'
import { followOrganizations, watchOrganizations } from '../groups/organizations/members.ts'
import { enforceStateLimits } from '../groups/state-limits.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { State } from '../platform/database/generated/client.ts'
import { getDirectOrigin, isDirectOrigin, type ChangeOrigin } from '../platform/events/origin.ts'
import { recordStateChanges } from './history.ts'
import { selectAllowedMoves, toReasonKey, type StateMove, type StateScope } from './weigh-moves.ts'

export type StateCriteria = Omit<State, 'name' | 'permissions'>

/**
 * Finds the users who are not in the right state. The right state is the state of highest priority that is
 * public, or that lists the user's main character or its corporation, alliance or faction. An inactive user,
 * or a user without a main character, belongs in Guest.
 */
export async function findDueStateMoves(
  db: Db,
  userIds: readonly number[] | 'everyone',
  /** The states as they would be after an edit. The default is the stored ones. */
  editedStates?: readonly StateCriteria[],
): Promise<StateMove[]> {
  const states = (editedStates ?? (await db.prisma.state.findMany())).toSorted(
    (a, b) => b.priority - a.priority,
  )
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
 * Moves users to their right states, and in and out of the groups that depend on those. Returns the moves that
 * were made. A user whose move is held stays in their old state. Pass all the users of one update in one call, so
 * that the brake sees its whole size.
 */
export async function assignStates(
  change: Change,
  userIds: readonly number[] | 'everyone',
  origin: ChangeOrigin = 'admin',
): Promise<StateMove[]> {
  return applyStateMoves(change, await findDueStateMoves(change, userIds), {
    userIds,
    getOrigin: () => origin,
  })
}

/**
 * Runs an act on some users' characters, and then gives these users their right states at once. A held move stays
 * held if the act has nothing to do with it: the user belongs in the same state, and their main is in the same
 * alliance as before.
 */
export async function assignStatesAfter(
  change: Change,
  userIds: readonly number[],
  act: () => Promise<void>,
): Promise<StateMove[]> {
  const entries = await listHoldEntries(change, { target: 'state:%' }, userIds)
  const heldIds = entries.map(({ userId }) => userId)
  const homesBefore = await loadHomes(change, heldIds)
  const getOrigin = (userId: number) => getDirectOrigin(change.actor, userId)
  const followAct = await watchOrganizations(change, userIds, getOrigin)
  await act()
  const homesAfter = await loadHomes(change, heldIds)
  const due = await findDueStateMoves(change, userIds)

  const isUnrelated = (move: StateMove) =>
    homesBefore.get(move.userId) === homesAfter.get(move.userId) &&
    entries.some(({ userId, reasonKeys }) => userId === move.userId && reasonKeys.includes(toReasonKey(move)))
  const unrelatedIds = new Set(due.filter(isUnrelated).map(({ userId }) => userId))
  const moves = await moveBetweenStates(
    change,
    due.filter(({ userId }) => !unrelatedIds.has(userId)),
    { userIds: userIds.filter((userId) => !unrelatedIds.has(userId)), getOrigin },
  )
  await followAct(toOrigins(moves))
  return moves
}

async function loadHomes(db: Db, userIds: readonly number[]): Promise<Map<number, string | null>> {
  if (userIds.length === 0) return new Map()
  return new Map(
    await db.tuples<[number, string | null]>(`SELECT id, ${HOME_ID_SQL} FROM users u WHERE id = ANY($1)`, [
      userIds,
    ]),
  )
}

/** Does the rest of `assignStates`, for a caller that has called `findDueStateMoves` in this change. */
export async function applyStateMoves(
  change: Change,
  due: StateMove[],
  scope: StateScope,
): Promise<StateMove[]> {
  const moves = await moveBetweenStates(change, due, scope)
  const origins = toOrigins(moves)
  await followOrganizations(change, {
    userIds: scope.userIds,
    getOrigin: (userId) => origins.get(userId) ?? scope.getOrigin(userId),
  })
  return moves
}

type MadeStateMove = StateMove & { readonly origin: ChangeOrigin }

const toOrigins = (moves: readonly MadeStateMove[]) =>
  new Map(moves.map(({ userId, origin }) => [userId, origin]))

async function moveBetweenStates(
  change: Change,
  due: StateMove[],
  scope: StateScope,
): Promise<MadeStateMove[]> {
  const dueByUser = new Map(due.map((move) => [move.userId, move]))
  const outdated = (await listHoldEntries(change, { target: 'state:%' }, scope.userIds)).filter(
    ({ kind, target, userId }) => {
      const move = dueByUser.get(userId)
      return kind !== 'grant' && (!move || target !== `state:${kind === 'addition' ? move.to : move.from}`)
    },
  )
  // These entries are dropped first, so that new moves do not join a hold that is about to end.
  await dropHoldEntries(change, outdated, scope.getOrigin)
  if (due.length === 0) return []

  const moves = await selectAllowedMoves(change, weighIn(change), due, scope)
  if (moves.length === 0) return moves
  const movedIds = moves.map(({ userId }) => userId)
  await change.query(
    'UPDATE users SET state_id = move.state_id FROM unnest($1::int[], $2::int[]) move(id, state_id) WHERE users.id = move.id',
    [movedIds, moves.map(({ to }) => to)],
  )
  for (const { userId, from, to, origin } of moves) {
    const data = { oldStateId: String(from), newStateId: String(to) }
    change.emit({ type: 'state_changed', userId, data, origin })
  }
  await recordStateChanges(change, moves)
  await claimGracePeriods(change, moves)
  await recordMoves(
    change,
    moves.flatMap(({ userId, from, to, entering, leaving }): MadeMove[] => [
      { kind: 'addition', target: `state:${to}`, userId, record: entering },
      { kind: 'removal', target: `state:${from}`, userId, record: leaving },
    ]),
  )
  const origins = toOrigins(moves)
  await enforceStateLimits(change, {
    userIds: movedIds,
    getOrigin: (userId) => origins.get(userId) ?? 'automatic',
  })
  return moves
}

/** The end of a grace period is not held for a user who has changed sides by a direct act, whatever began it. */
async function claimGracePeriods(
  { prisma }: Change,
  moves: readonly { userId: number; origin: ChangeOrigin }[],
): Promise<void> {
  const direct = moves.filter(({ origin }) => isDirectOrigin(origin))
  for (const [origin, own] of Map.groupBy(direct, (move) => move.origin)) {
    await prisma.gracePeriod.updateMany({
      where: { userId: { in: own.map(({ userId }) => userId) } },
      data: { origin },
    })
  }
}

/** Returns the states that some moves leave or enter. */
export const getAffectedStateIds = (moves: readonly StateMove[]): Set<number> =>
  new Set(moves.flatMap(({ from, to }) => [from, to]))

export const loadGuestState = (db: Db) => db.prisma.state.findFirstOrThrow({ where: { isGuest: true } })
