import { applyBrake, type AllowedMove } from '../brake/brake.ts'
import { dropHoldEntries, listHoldEntries } from '../brake/holds.ts'
import { recordMoves, type MadeMove } from '../brake/recent-moves.ts'
import type { DueMove } from '../brake/subjects.ts'
import { enforceStateLimits } from '../groups/state-limits.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { getDirectOrigin, type ChangeOrigin } from '../platform/events/origin.ts'
import { recordStateChanges } from './history.ts'

export interface StateMove {
  readonly userId: number
  readonly from: number
  readonly to: number
}

/** The users whose states were compared with the rules, and what may have changed their states. */
interface StateScope {
  readonly userIds: readonly number[] | 'everyone'
  readonly getOrigin: (userId: number) => ChangeOrigin
  /** A state that is being deleted, and so cannot keep anybody. */
  readonly deletedStateId?: number
}

/** Rejecting a hold exempts a user only from the move to that one state. A move to another state is a new case. */
const toReasonKey = ({ to }: StateMove) => `to state ${to}`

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
 * Moves users to their right states, and out of the groups that are closed to those states. Returns the moves that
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
  await act()
  const homesAfter = await loadHomes(change, heldIds)
  const due = await findDueStateMoves(change, userIds)

  const isUnrelated = (move: StateMove) =>
    homesBefore.get(move.userId) === homesAfter.get(move.userId) &&
    entries.some(({ userId, reasonKeys }) => userId === move.userId && reasonKeys.includes(toReasonKey(move)))
  const unrelatedIds = new Set(due.filter(isUnrelated).map(({ userId }) => userId))
  return applyStateMoves(
    change,
    due.filter(({ userId }) => !unrelatedIds.has(userId)),
    {
      userIds: userIds.filter((userId) => !unrelatedIds.has(userId)),
      getOrigin: (userId) => getDirectOrigin(change.actor, userId),
    },
  )
}

/** Loads the alliance of each user's main character, or its corporation if it has no alliance. */
async function loadHomes(db: Db, userIds: readonly number[]): Promise<Map<number, string>> {
  if (userIds.length === 0) return new Map()
  return new Map(
    await db.tuples<[userId: number, organizationId: string]>(
      `SELECT u.id, coalesce(alliance_id, corporation_id)
       FROM users u JOIN characters c ON c.id = u.main_character_id WHERE u.id = ANY($1)`,
      [userIds],
    ),
  )
}

/** Does the rest of `assignStates`, for a caller that has called `findDueStateMoves` in this change. */
export async function applyStateMoves(
  change: Change,
  due: StateMove[],
  scope: StateScope,
): Promise<StateMove[]> {
  const dueByUser = new Map(due.map((move) => [move.userId, move]))
  const outdated = (await listHoldEntries(change, { target: 'state:%' }, scope.userIds)).filter(
    ({ kind, target, userId }) => {
      const move = dueByUser.get(userId)
      return kind !== 'grant' && (!move || target !== `state:${kind === 'addition' ? move.to : move.from}`)
    },
  )
  // These entries are dropped first, so that new moves do not join a hold that is about to end.
  await dropHoldEntries(change, outdated, scope.getOrigin)
  if (due.length === 0) return due

  const moves = await selectAllowedMoves(change, due, scope)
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
  await recordMoves(
    change,
    moves.flatMap(({ userId, from, to, entering, leaving }): MadeMove[] => [
      { kind: 'addition', target: `state:${to}`, userId, record: entering },
      { kind: 'removal', target: `state:${from}`, userId, record: leaving },
    ]),
  )
  const origins = new Map(moves.map(({ userId, origin }) => [userId, origin]))
  await enforceStateLimits(change, {
    userIds: movedIds,
    getOrigin: (userId) => origins.get(userId) ?? 'automatic',
  })
  return moves
}

/** A move between states, with what the brake said about each of its two ends. */
interface WeighedStateMove extends StateMove, DueMove {
  readonly entering?: MadeMove['record']
  readonly leaving?: MadeMove['record']
}

/**
 * Puts each move to the brake twice: as an addition to the new state, and as a removal from the old one. Even a move
 * to a higher state is a removal, because that state may be a blacklist. Guests have nothing to lose.
 */
async function selectAllowedMoves(
  change: Change,
  due: StateMove[],
  scope: StateScope,
): Promise<WeighedStateMove[]> {
  const states = new Map((await change.prisma.state.findMany()).map((state) => [state.id, state]))
  const guestId = states.values().find(({ isGuest }) => isGuest)?.id ?? -1
  const inactive = await change.tuples<[id: number]>(
    'SELECT id FROM users WHERE id = ANY($1) AND NOT is_active',
    [due.map(({ userId }) => userId)],
  )
  const inactiveIds = new Set(inactive.flat())
  const moves = due.map((move) => ({
    ...move,
    origin: inactiveIds.has(move.userId) ? 'admin' : scope.getOrigin(move.userId),
    reasonKeys: [toReasonKey(move)],
    reason: `Belongs in the state ${states.get(move.to)?.name}.`,
  }))

  const entered: WeighedStateMove[][] = []
  for (const [to, entering] of Map.groupBy(moves, (move) => move.to)) {
    // Guest is where everybody ends up, so entering it is not a gain that could be held or undone.
    const { allowed, held } =
      to === guestId
        ? { allowed: entering, held: [] }
        : await applyBrake(change, { kind: 'addition', target: `state:${to}` }, entering)
    entered.push(
      allowed.map((move: DueMove & StateMove & Partial<AllowedMove<DueMove>>) => ({
        ...move,
        entering: move.record,
      })),
      held.filter(({ from }) => from === scope.deletedStateId).map((move) => ({ ...move, to: guestId })),
    )
  }

  const allowedMoves: WeighedStateMove[][] = []
  for (const [from, leaving] of Map.groupBy(entered.flat(), (move) => move.from)) {
    if (from === guestId || from === scope.deletedStateId) {
      allowedMoves.push(leaving)
      continue
    }
    const { allowed } = await applyBrake(change, { kind: 'removal', target: `state:${from}` }, leaving)
    allowedMoves.push(allowed.map((move) => ({ ...move, leaving: move.record })))
  }
  return allowedMoves.flat().toSorted((a, b) => a.userId - b.userId)
}

/** Returns the states that some moves leave or enter. */
export const getAffectedStateIds = (moves: readonly StateMove[]): Set<number> =>
  new Set(moves.flatMap(({ from, to }) => [from, to]))

export const loadGuestState = (db: Db) => db.prisma.state.findFirstOrThrow({ where: { isGuest: true } })
