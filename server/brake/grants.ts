import type { Change } from '../platform/change.ts'
import { translatable } from '../platform/message.ts'
import { listAdminPermissions } from './admin-rights.ts'
import { applyBrake } from './brake.ts'
import { dropHoldEntries, listHoldEntries } from './holds.ts'
import { recordMoves, UNDONE_BY_EDITS } from './recent-moves.ts'
import { parseTarget, type BrakeTarget } from './subjects.ts'

/** Lists the active members of a group or state who do not have all of these permissions in another way. */
async function listMembersWithout(change: Change, target: BrakeTarget, permissions: readonly string[]) {
  if (permissions.length === 0) return []
  const { groupId, stateId } = parseTarget(target)
  const rows = await change.tuples<[userId: number]>(
    `SELECT u.id FROM users u
     WHERE is_active AND NOT is_superuser
       AND (u.state_id = $2 OR u.id IN (SELECT user_id FROM memberships WHERE group_id = $1))
       AND NOT $3 <@ (u.permissions || ARRAY(
         SELECT unnest(permissions) FROM states WHERE id = u.state_id AND id IS DISTINCT FROM $2
         UNION ALL SELECT unnest(permissions) FROM memberships JOIN groups ON id = group_id
         WHERE user_id = u.id AND id IS DISTINCT FROM $1))`,
    [groupId, stateId, permissions],
  )
  return rows.flat()
}

/**
 * Weighs an edit of the permissions of a group or state, and returns the list to store now. If the edit gives admin
 * permissions to too many people, those permissions are left out until the hold is approved. The edit replaces any
 * grant that is still held for the same target.
 */
export async function applyBrakeToGrant(
  change: Change,
  target: BrakeTarget,
  before: readonly string[],
  after: readonly string[],
): Promise<string[]> {
  const subject = { kind: 'grant', target } as const
  await dropHoldEntries(change, await listHoldEntries(change, subject, 'everyone'), () => 'admin')
  const admin = listAdminPermissions(change.app)
  const added = admin.filter((name) => after.includes(name) && !before.includes(name))
  const revoked = admin.filter((name) => before.includes(name) && !after.includes(name))

  const reason = translatable('Would gain {things}.', { things: added })
  const gainerIds = await listMembersWithout(change, target, added)
  const moves = gainerIds.map((userId) => ({ userId, origin: 'edit' as const, reasonKeys: added, reason }))
  const { allowed, held } = await applyBrake(change, subject, moves)
  if (held.length === 0)
    await recordMoves(
      change,
      allowed.map((move) => ({ ...subject, ...move })),
    )

  const record = { origin: 'edit', reasonKeys: revoked, isCounted: false, undoneBy: UNDONE_BY_EDITS } as const
  const loserIds = await listMembersWithout(change, target, revoked)
  await recordMoves(
    change,
    loserIds.map((userId) => ({ kind: 'revocation', target, userId, record })),
  )
  return after.filter((name) => held.length === 0 || !added.includes(name))
}
