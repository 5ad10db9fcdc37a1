import type { Change } from '../platform/change.ts'
import { applyBrake, type AllowedMove } from './brake.ts'
import { dropHoldEntries, listHoldEntries } from './holds.ts'
import type { BrakeSubject, DueMove } from './subjects.ts'

/**
 * Puts the moves of a bulk mutation to the brake as one act. Returns those that may be made, and the hold of each other
 * user.
 */
export async function applyBrakeToBulk<Move extends Omit<DueMove, 'origin'>>(
  change: Change,
  subject: BrakeSubject,
  moves: readonly Move[],
): Promise<{ allowed: AllowedMove<Move & DueMove>[]; holdIds: Map<number, number> }> {
  const userIds = moves.map(({ userId }) => userId)
  // A rejection has answered an earlier request. To ask again is a new case.
  const rejected = (await listHoldEntries(change, subject, userIds)).filter(
    ({ status }) => status === 'rejected',
  )
  await dropHoldEntries(change, rejected, () => 'admin')

  const due = moves.map((move): Move & DueMove => ({ ...move, origin: 'bulk' }))
  const { allowed, held } = await applyBrake(change, subject, due)
  const entries = await listHoldEntries(
    change,
    subject,
    held.map(({ userId }) => userId),
  )
  return {
    allowed: allowed.map((move) => (move.origin === 'bulk' ? { ...move, origin: 'edit' } : move)),
    holdIds: new Map(entries.map(({ userId, holdId }) => [userId, holdId])),
  }
}
