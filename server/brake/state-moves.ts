import { partition } from 'es-toolkit'
import type { Change } from '../platform/change.ts'
import { applyBrake } from './brake.ts'
import { releaseFromHolds } from './holds.ts'

export interface StateMove {
  readonly userId: number
  readonly from: number
  readonly to: number
}

/**
 * Rejecting a hold exempts a user only from the move to that one state. A move to another state is a new
 * case.
 */
const toReasonKey = ({ to }: StateMove) => `to state ${to}`

/**
 * Takes all the moves that are due for some users, and returns the moves that are allowed now. The caller
 * must make them. Users who move, or who no longer need to move, leave their holds.
 */
export async function applyBrakeToStateMoves(
  change: Change,
  due: StateMove[],
  userIds: readonly number[] | 'everyone',
  mode: 'manual' | 'automatic',
): Promise<StateMove[]> {
  const held = await change.query<{ userId: number; stateId: number }>(
    `SELECT user_id AS "userId", state_id AS "stateId" FROM held_removals JOIN holds ON holds.id = hold_id
     WHERE state_id IS NOT NULL AND ($1::int[] IS NULL OR user_id = ANY($1))`,
    [userIds === 'everyone' ? null : userIds],
  )
  const releaseAllBut = (staying: ReadonlySet<number>) =>
    releaseFromHolds(
      change,
      held.filter(({ userId }) => !staying.has(userId)),
    )
  const dueIds = new Set(due.map(({ userId }) => userId))
  // These users are released first, so that new moves do not join a hold that is about to be empty.
  await releaseAllBut(dueIds)

  const moves = mode === 'automatic' ? await selectAllowedMoves(change, due) : due
  await releaseAllBut(dueIds.difference(new Set(moves.map(({ userId }) => userId))))
  return moves
}

/**
 * Every move out of a state counts as a removal, even a move to a higher state, because that state may be a
 * blacklist. Only the moves of guests, who have nothing to lose, and of deactivated users bypass the brake.
 */
async function selectAllowedMoves(change: Change, due: StateMove[]): Promise<StateMove[]> {
  if (due.length === 0) return due
  const states = new Map((await change.prisma.state.findMany()).map((state) => [state.id, state]))
  const inactive = await change.tuples<[id: number]>(
    'SELECT id FROM users WHERE id = ANY($1) AND NOT is_active',
    [due.map(({ userId }) => userId)],
  )
  const inactiveIds = new Set(inactive.flat())
  const [unbraked, braked] = partition(
    due,
    ({ userId, from }) => inactiveIds.has(userId) || states.get(from)?.isGuest === true,
  )

  const allowedMoves = [unbraked]
  for (const [stateId, moves] of Map.groupBy(braked, ({ from }) => from)) {
    const removals = moves.map((move) => ({
      move,
      userId: move.userId,
      reasonKeys: [toReasonKey(move)],
      reason: `Belongs in the state ${states.get(move.to)?.name}.`,
    }))
    const { allowed } = await applyBrake(change, { stateId }, removals)
    allowedMoves.push(allowed.map(({ move }) => move))
  }
  return allowedMoves.flat()
}
