import { applyBrakeToBulk } from '../brake/bulk-moves.ts'
import { recordMoves, type MadeMove } from '../brake/recent-moves.ts'
import {
  BULK_DEACTIVATION_TARGET,
  DEACTIVATION_KEY,
  listMoveTargets,
  type BrakeTarget,
} from '../brake/subjects.ts'
import { loadUserAuthorityCheck } from '../permissions/authority.ts'
import { checkEach, type BulkOutcomes, type BulkTargets } from '../platform/bulk.ts'
import type { Change } from '../platform/change.ts'
import { refuse } from '../platform/errors.ts'
import { translatable } from '../platform/message.ts'
import { assignStates } from '../states/assign.ts'
import { endSessions } from './end-sessions.ts'

const SUBJECT = { kind: 'removal', target: BULK_DEACTIVATION_TARGET } as const

/** Returns a function to call for each user who is to stop being an active superuser. It refuses the last one. */
export async function loadLastSuperuserCheck({ prisma }: Change): Promise<(userId: number) => void> {
  const where = { isSuperuser: true, isActive: true }
  const remaining = new Set((await prisma.user.findMany({ where, select: { id: true } })).map(({ id }) => id))
  return (userId) => {
    if (remaining.size === 1 && remaining.has(userId))
      refuse('last_superuser', 'This is the last active superuser. Make another one first.')
    remaining.delete(userId)
  }
}

export async function deactivateUsers(change: Change, { ids, isDirect }: BulkTargets): Promise<BulkOutcomes> {
  const assertAuthority = await loadUserAuthorityCheck(change, ids)
  const assertNotLastSuperuser = await loadLastSuperuserCheck(change)
  const { passed, refusals } = await checkEach(ids, async (id) => {
    await assertAuthority(id)
    assertNotLastSuperuser(id)
    return id
  })

  const { moves, holdIds } = isDirect
    ? { moves: passed.map((userId) => ({ ...SUBJECT, userId })), holdIds: new Map<number, number>() }
    : await weighDeactivations(change, passed)
  await writeDeactivations(
    change,
    passed.filter((id) => !holdIds.has(id)),
  )
  await recordMoves(change, moves)

  const outcomes: BulkOutcomes = new Map(refusals)
  for (const userId of passed) outcomes.set(userId, { userId, holdId: holdIds.get(userId) })
  return outcomes
}

/** Nothing that follows a deactivation is ever held, so the brake weighs now all that the users would lose. */
async function weighDeactivations(change: Change, userIds: readonly number[]) {
  const losses = await change.tuples<[userId: number, targets: BrakeTarget[]]>(
    `SELECT u.id, ARRAY(
       SELECT 'state:' || id FROM states WHERE id = u.state_id AND NOT is_guest
       UNION ALL SELECT 'group:' || group_id FROM memberships WHERE user_id = u.id
       UNION ALL SELECT 'service:' || service_id FROM service_accounts WHERE user_id = u.id AND phase = 'active')
     FROM users u WHERE u.id = ANY($1) AND is_active`,
    [userIds],
  )
  const reason = translatable('{actor} asked to deactivate them.', { actor: change.actor.name })
  const { allowed, holdIds } = await applyBrakeToBulk(
    change,
    SUBJECT,
    losses.map(([userId, targets]) => ({ userId, reason, reasonKeys: [DEACTIVATION_KEY, ...targets] })),
  )
  // An inactive user stays in ordinary groups, so no removal from a group is recorded.
  const moves = allowed.flatMap(({ userId, record, reasonKeys }) =>
    [SUBJECT.target, ...listMoveTargets(SUBJECT.target, { reasonKeys })]
      .filter((target) => !target.startsWith('group:'))
      .map((target): MadeMove => ({ kind: 'removal', target, userId, record })),
  )
  return { moves, holdIds }
}

async function writeDeactivations(change: Change, userIds: readonly number[]): Promise<void> {
  if (userIds.length === 0) return
  // An admin's decision ends a pending registration, and no link that was already sent may reverse the decision.
  const changed = await change.tuples<[id: number]>(
    `WITH unlinked AS (DELETE FROM links WHERE user_id = ANY($1)),
       updated AS (UPDATE users SET is_active = false, activation_due_at = NULL, is_half_registered = false WHERE id = ANY($1))
     SELECT id FROM users WHERE id = ANY($1) AND is_active ORDER BY id`,
    [userIds],
  )
  for (const [userId] of changed) change.emit({ type: 'user_deactivated', userId, data: {} })
  if (changed.length > 0) await assignStates(change, changed.flat())
  // This also runs for a user who was inactive already. It starts a new session generation, so a backend that had
  // deactivated the user can no longer reactivate them.
  await endSessions(change, ...userIds)
}
