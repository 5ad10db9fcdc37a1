import type { AllowedMove, Weigh } from '../brake/brake.ts'
import type { MadeMove } from '../brake/recent-moves.ts'
import type { DueMove } from '../brake/subjects.ts'
import type { Db } from '../platform/database/client.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import { translatable } from '../platform/message.ts'

export interface StateMove {
  readonly userId: number
  readonly from: number
  readonly to: number
}

/** The users whose states were compared with the rules, and what may have changed their states. */
export interface StateScope {
  readonly userIds: readonly number[] | 'everyone'
  readonly getOrigin: (userId: number) => ChangeOrigin
  /** A state that is being deleted, and so cannot keep anybody. */
  readonly deletedStateId?: number | undefined
}

/** Rejecting a hold exempts a user only from the move to that one state. A move to another state is a new case. */
export const toReasonKey = ({ to }: StateMove) => `to state ${to}`

/** A move between states, with what the brake said about each of its two ends. */
interface WeighedStateMove extends StateMove, DueMove {
  readonly entering?: MadeMove['record']
  readonly leaving?: MadeMove['record']
}

/**
 * Puts each move to the brake twice: as an addition to the new state, and as a removal from the old one. Even a move
 * to a higher state is a removal, because that state may be a blacklist. Guests have nothing to lose.
 */
export async function selectAllowedMoves(
  db: Db,
  weigh: Weigh,
  due: StateMove[],
  scope: Omit<StateScope, 'userIds'>,
): Promise<WeighedStateMove[]> {
  const states = new Map((await db.prisma.state.findMany()).map((state) => [state.id, state]))
  const guestId = states.values().find(({ isGuest }) => isGuest)?.id ?? -1
  const inactive = await db.tuples<[id: number]>(
    'SELECT id FROM users WHERE id = ANY($1) AND NOT is_active',
    [due.map(({ userId }) => userId)],
  )
  const inactiveIds = new Set(inactive.flat())
  const moves = due.map((move) => ({
    ...move,
    origin: inactiveIds.has(move.userId) ? 'admin' : scope.getOrigin(move.userId),
    reasonKeys: [toReasonKey(move)],
    reason: translatable('Belongs in the state {state}.', { state: states.get(move.to)?.name ?? '' }),
  }))

  const entered: WeighedStateMove[][] = []
  for (const [to, entering] of Map.groupBy(moves, (move) => move.to)) {
    // Guest is where everybody ends up, so entering it is not a gain that could be held or undone.
    const { allowed, held } =
      to === guestId
        ? { allowed: entering, held: [] }
        : await weigh({ kind: 'addition', target: `state:${to}` }, entering)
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
    const { allowed } = await weigh({ kind: 'removal', target: `state:${from}` }, leaving)
    allowedMoves.push(allowed.map((move) => ({ ...move, leaving: move.record })))
  }
  return allowedMoves.flat().toSorted((a, b) => a.userId - b.userId)
}
