import { partition } from 'es-toolkit'
import type { Change } from '../platform/change.ts'
import { applyBrake } from './brake.ts'
import { releaseFromHolds } from './holds.ts'

export interface StateMove {
  readonly userId: number
  readonly from: number
  readonly to: number
}

/** A rejection spares a user from the move to one state. A move to another is a new question. */
const groundOf = ({ to }: StateMove) => `to state ${to}`

/**
 * Of all the moves that are due among some users, those that may be made now. The caller must make them.
 * Users who move, or no longer need to, leave their holds.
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
  // First, so that new moves do not join a hold that is about to be empty.
  await releaseAllBut(dueIds)

  const moves = mode === 'automatic' ? await throughBrake(change, due) : due
  await releaseAllBut(dueIds.difference(new Set(moves.map(({ userId }) => userId))))
  return moves
}

/** Any move out of a state counts, even to a higher one, which may well be a blacklist. Guest has nothing to lose. */
async function throughBrake(change: Change, due: StateMove[]): Promise<StateMove[]> {
  if (due.length === 0) return due
  const states = new Map((await change.prisma.state.findMany()).map((state) => [state.id, state]))
  const inactive = await change.tuples<[id: number]>(
    'SELECT id FROM users WHERE id = ANY($1) AND NOT is_active',
    [due.map(({ userId }) => userId)],
  )
  const inactiveIds = new Set(inactive.flat())
  const [free, braked] = partition(
    due,
    ({ userId, from }) => inactiveIds.has(userId) || states.get(from)?.isGuest === true,
  )

  const cleared = [free]
  for (const [stateId, moves] of Map.groupBy(braked, ({ from }) => from)) {
    const removals = moves.map((move) => ({
      move,
      userId: move.userId,
      grounds: [groundOf(move)],
      reason: `Belongs in the state ${states.get(move.to)?.name}.`,
    }))
    const { allowed } = await applyBrake(change, { stateId }, removals)
    cleared.push(allowed.map(({ move }) => move))
  }
  return cleared.flat()
}
