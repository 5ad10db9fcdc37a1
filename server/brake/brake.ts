// Decides which moves happen now and which wait for a person. Every path that moves people without being told whom
// to move asks here: filters, states, state limits, backends, grants and service accounts.
import { isSubset, partition } from 'es-toolkit'
import type { BatchPlan, Change, PlannedMoves, Rehearsal } from '../platform/change.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import { loadAdminTargets } from './admin-rights.ts'
import { addToHold, hasOpenHold, loadHoldEntries, type ActiveHoldEntry } from './holds.ts'
import { countTargetMembers, isOverLimits, type BrakeContext } from './limits.ts'
import { findUndoingMoves, loadUndoRule, type MoveRecord } from './recent-moves.ts'
import {
  formatSubject,
  isIndirectTarget,
  listMoveTargets,
  type BrakeSubject,
  type DueMove,
} from './subjects.ts'

/** A move that may be made. `origin` is the origin of whatever follows from it. */
export type AllowedMove<Move extends DueMove> = Move & { readonly record: MoveRecord | 'undo' }

/** A move that is in neither list has been rejected before. */
export interface BrakeResult<Move extends DueMove> {
  readonly allowed: AllowedMove<Move>[]
  readonly held: Move[]
}

/**
 * Allows or holds the moves that are due for one subject. Pass all the moves that have one cause in one call, so that
 * the brake sees their number. The caller must make the allowed moves in this change, and pass them to `recordMoves`.
 */
export async function applyBrake<Move extends DueMove>(
  change: Change,
  subject: BrakeSubject,
  moves: readonly Move[],
): Promise<BrakeResult<Move>> {
  const result = await weighMoves(change, subject, moves)
  if (change.rehearsal) return rehearseHold(change, change.rehearsal, subject, result)
  await addToHold(change, subject, result.held)
  return result
}

/** Weighs moves, and either holds them or only notes that it would. */
export type Weigh = <Move extends DueMove>(
  subject: BrakeSubject,
  moves: readonly Move[],
) => Promise<BrakeResult<Move>>

export const weighIn =
  (change: Change): Weigh =>
  (subject, moves) =>
    applyBrake(change, subject, moves)

/** Plans the moves of some users. If they need several changes, it finds what the brake would hold of them all. */
export async function planBatches(
  context: BrakeContext,
  userIds: readonly number[],
  weighAll: (weigh: Weigh) => Promise<unknown>,
): Promise<Required<BatchPlan>> {
  const planned: Record<string, PlannedMoves[string]> = {}
  if (userIds.length <= context.app.usersPerChange) return { userIds, moves: planned }
  // The batches themselves may end a hold that is open now. If they do not, they will meet it.
  await weighAll(async (subject, moves) => {
    const result = await weighMoves(context, subject, moves, { ignoresOpenHolds: true })
    if (moves.length > 0) {
      const members = await countTargetMembers(context, subject.target)
      planned[formatSubject(subject)] = { due: moves.length, held: result.held.length, members }
    }
    return result
  })
  return { userIds, moves: planned }
}

/** Lets the newly held moves pass as if they were approved, so that a forecast shows everything that they lead to. */
async function rehearseHold<Move extends DueMove>(
  change: Change,
  { heldKeys }: Rehearsal,
  subject: BrakeSubject,
  { allowed, held }: BrakeResult<Move>,
): Promise<BrakeResult<Move>> {
  const entries = await loadHoldEntries(
    change,
    subject,
    held.map(({ userId }) => userId),
  )
  const [waiting, added] = partition(
    held,
    ({ userId }) => entries.get(userId)?.some(({ status }) => status === 'waiting') ?? false,
  )
  const namesItsEffects = subject.kind === 'grant' || isIndirectTarget(subject.target)
  for (const { reasonKeys } of added)
    for (const key of namesItsEffects ? reasonKeys : [subject.target]) heldKeys.add(key)
  const approved = added.map((move) => ({
    ...move,
    origin: 'approval' as const,
    record: { origin: move.origin, reasonKeys: move.reasonKeys, isCounted: false, undoneBy: [] },
  }))
  return { allowed: [...allowed, ...approved], held: waiting }
}

/** Tells what `applyBrake` would do now. It writes nothing. */
export async function weighMoves<Move extends DueMove>(
  context: BrakeContext,
  subject: BrakeSubject,
  moves: readonly Move[],
  { ignoresOpenHolds = false } = {},
): Promise<BrakeResult<Move>> {
  const allowed: AllowedMove<Move>[] = []
  const held: Move[] = []
  if (moves.length === 0) return { allowed, held }

  const undoing = await findUndoingMoves(context, subject, moves)
  const getUndoneBy = await loadUndoRule(context, subject, moves)
  function allow(
    move: Move,
    { origin = move.origin, isCounted = false, isApproved = false }: Allowance = {},
  ): void {
    const record = { origin, reasonKeys: move.reasonKeys, isCounted, undoneBy: getUndoneBy(origin) }
    allowed.push({ ...move, record, origin: isApproved ? 'approval' : origin })
  }

  const isGuarded = await loadGuard(context, subject)
  const guarded: Move[] = []
  for (const move of moves) {
    const record = undoing.get(move)
    // To bring back those whom an undo has removed may be to repeat a slip, so their admin rights are weighed again.
    const isRepeat = subject.kind === 'addition' && record !== 'undo' && isGuarded(move)
    // A user's own act stays their own act all the way down the chain, even if it undoes their last one.
    if (record && !isRepeat)
      allowed.push({ ...move, origin: move.origin === 'self' ? 'self' : 'undo', record })
    else if (isGuarded(move)) guarded.push(move)
    else allow(move)
  }
  if (guarded.length === 0) return { allowed, held }

  const entries = await loadHoldEntries(
    context,
    subject,
    guarded.map(({ userId }) => userId),
  )
  const undecided: Move[] = []
  const direct: Move[] = []
  for (const move of guarded) {
    const own = entries.get(move.userId) ?? []
    const permit = own.find((entry) => permits(subject, entry, move))
    const rejectedKeys = own.flatMap(({ status, reasonKeys }) => (status === 'rejected' ? reasonKeys : []))
    if (permit) {
      const isApproved = permit.status === 'approved'
      allow(move, { origin: permit.origin, isApproved, isCounted: !isApproved })
    } else if (own.some(({ status }) => status === 'waiting')) held.push(move)
    else if (isSubset(rejectedKeys, move.reasonKeys)) continue
    else if (move.origin === 'admin') allow(move)
    else (move.origin === 'self' ? direct : undecided).push(move)
  }

  const isPlanned = Boolean(context.plannedMoves?.[formatSubject(subject)]?.held)
  const isOpen = held.length > 0 || isPlanned || (!ignoresOpenHolds && (await hasOpenHold(context, subject)))
  // A user's own act is never counted. But while additions are held, it may be the slip that lets the user pass.
  for (const move of direct) {
    if (isOpen) held.push(move)
    else allow(move)
  }
  const isHeld =
    undecided.length > 0 && (isOpen || (await isOverLimits(context, subject, undecided, allowed.length)))
  for (const move of undecided) {
    if (isHeld) held.push(move)
    else allow(move, { isCounted: true })
  }
  return { allowed, held }
}

interface Allowance {
  readonly origin?: ChangeOrigin
  readonly isCounted?: boolean
  readonly isApproved?: boolean
}

/** A person has asked for a loss with one of these origins, so neither a limit nor a hold stops it. */
const INTENDED_ORIGINS: readonly ChangeOrigin[] = ['self', 'admin', 'approval', 'undo']

/** Returns a function that tells whether the brake has any say in a move. Of all additions, only admins' matter. */
async function loadGuard(
  context: BrakeContext,
  { kind, target }: BrakeSubject,
): Promise<(move: DueMove) => boolean> {
  if (kind === 'grant') return () => true
  if (kind !== 'addition') return ({ origin }) => !INTENDED_ORIGINS.includes(origin)
  const adminTargets = await loadAdminTargets(context.app, context)
  return (move) => listMoveTargets(target, move).some((each) => adminTargets.has(each))
}

/** A permit to remove a user holds whatever they fail by now. Any other permit is only for what the admin saw. */
function permits({ kind, target }: BrakeSubject, entry: ActiveHoldEntry, move: DueMove): boolean {
  if (entry.status !== 'approved' && entry.status !== 'released') return false
  return (kind === 'removal' && !target.startsWith('backend:')) || isSubset(entry.reasonKeys, move.reasonKeys)
}
