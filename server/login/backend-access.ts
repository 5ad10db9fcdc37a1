// The part of a backend's answer that gives or takes access: deactivation, the superuser flag and mirrored groups.
// It goes through the brake, whether a login or a sync has brought it.
import { partition } from 'es-toolkit'
import { writeProfile } from '../accounts/profile.ts'
import { setUserActive } from '../accounts/users.ts'
import { loadAdminTargets } from '../brake/admin-rights.ts'
import { applyBrake } from '../brake/brake.ts'
import { listHoldEntries, updateHolds } from '../brake/holds.ts'
import { recordMoves, type MadeMove } from '../brake/recent-moves.ts'
import { DEACTIVATION_KEY, parseTarget, type DueMove } from '../brake/subjects.ts'
import { moveMembers } from '../groups/members.ts'
import { IS_STATE_ALLOWED_SQL } from '../groups/state-limits.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { User } from '../platform/database/generated/client.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import { translatable } from '../platform/message.ts'
import type { AccountDiff } from './apply-identity.ts'
import type { Backend } from './backends.ts'
import { describeMirroredMove } from './mirror-groups.ts'

const SUPERUSER_KEY = 'superusers'

/** What a user should lose and gain, as the reason keys of the brake. */
export interface AccessKeys {
  readonly userId: number
  readonly losses: readonly string[]
  readonly gains: readonly string[]
}

export interface AccessMove extends Omit<DueMove, 'reason'> {
  readonly kind: 'addition' | 'removal'
  readonly record?: MadeMove['record']
}

export const listAccessKeys = (userId: number, { isActive, profile, groups }: AccountDiff): AccessKeys => ({
  userId,
  losses: [
    ...(isActive === false ? [DEACTIVATION_KEY] : []),
    ...(profile?.isSuperuser === false ? [SUPERUSER_KEY] : []),
    ...(groups?.leave.map(({ id }) => `group:${id}`) ?? []),
  ],
  gains: [
    ...(profile?.isSuperuser ? [SUPERUSER_KEY] : []),
    ...(groups?.join.map(({ id }) => `group:${id}`) ?? []),
  ],
})

export const isLastSuperuser = async ({ prisma }: Db, { isSuperuser, isActive }: User): Promise<boolean> =>
  isSuperuser && isActive && (await prisma.user.count({ where: { isSuperuser: true, isActive: true } })) === 1

/**
 * Puts the losses and gains of some users to the brake. Pass also the held users about whom the backend has nothing
 * more to say, so that they drop out of their holds.
 */
export async function weighAccess(
  change: Change,
  backend: Backend,
  users: readonly AccessKeys[],
  getOrigin: (kind: AccessMove['kind']) => ChangeOrigin,
): Promise<{ allowed: AccessMove[]; heldUserIds: Set<number> }> {
  const target = `backend:${backend.id}` as const
  const byUser = new Map(users.map((keys) => [keys.userId, keys]))
  const updates = (await listHoldEntries(change, { target }, [...byUser.keys()])).flatMap(
    ({ holdId, kind, userId, reasonKeys }) => {
      const due = byUser.get(userId)?.[kind === 'addition' ? 'gains' : 'losses'] ?? []
      const remaining = reasonKeys.filter((key) => due.includes(key))
      return remaining.length < reasonKeys.length
        ? { holdId, userId, reasonKeys: remaining, origin: getOrigin('removal') }
        : []
    },
  )
  await updateHolds(change, updates)

  const groupNames = await change.tuples<[string, string]>(`SELECT 'group:' || id, name FROM groups`)
  const names = new Map(groupNames.map(([key, group]) => [key, translatable('the group {group}', { group })]))
  names
    .set(SUPERUSER_KEY, translatable('the superuser flag'))
    .set(DEACTIVATION_KEY, translatable('their login'))
  const toMoves = (kind: AccessMove['kind'], userId: number, reasonKeys: readonly string[]) => {
    const things = reasonKeys.flatMap((key) => names.get(key) ?? [])
    const reason =
      kind === 'addition'
        ? translatable('Would gain {things}.', { things })
        : translatable('Would lose {things}.', { things })
    return reasonKeys.length > 0 ? [{ kind, userId, reasonKeys, reason, origin: getOrigin(kind) }] : []
  }
  // A user's ordinary groups do not wait for their admin rights.
  const adminTargets: ReadonlySet<string> = await loadAdminTargets(change.app, change)
  const losses = users.flatMap(({ userId, losses: keys }) => toMoves('removal', userId, keys))
  const gains = users.flatMap(({ userId, gains: keys }) =>
    partition(keys, (key) => adminTargets.has(key)).flatMap((part) => toMoves('addition', userId, part)),
  )

  const results = [
    await applyBrake(change, { kind: 'removal', target }, losses),
    await applyBrake(change, { kind: 'addition', target }, gains),
  ]
  return {
    allowed: results.flatMap(({ allowed }) => allowed),
    heldUserIds: new Set(results.flatMap(({ held }) => held.map(({ userId }) => userId))),
  }
}

/** Makes moves that the brake has allowed. The installation never loses its last superuser in this way. */
export async function applyAccessMoves(
  change: Change,
  backend: Backend,
  moves: readonly AccessMove[],
): Promise<void> {
  const { app, actor, prisma } = change
  for (const { kind, userId, reasonKeys, origin, record } of moves) {
    const joined = kind === 'addition'
    const changesUser = reasonKeys.includes(SUPERUSER_KEY) || reasonKeys.includes(DEACTIVATION_KEY)
    const user = changesUser ? await prisma.user.findUnique({ where: { id: userId } }) : null
    const canChangeUser = user && (joined || !(await isLastSuperuser(change, user)))
    if (canChangeUser && reasonKeys.includes(SUPERUSER_KEY)) {
      await writeProfile(change, userId, { isSuperuser: joined })
      await recordMoves(change, [{ kind, target: SUPERUSER_KEY, userId, record }])
    }

    const groups = await change.query<{ id: number; name: string }>(
      `SELECT g.id, g.name FROM groups g, users u
       WHERE g.id = ANY($1) AND u.id = $2 AND (NOT $3 OR ${IS_STATE_ALLOWED_SQL})
         AND NOT EXISTS (SELECT FROM organization_groups WHERE group_id = g.id) ORDER BY g.id`,
      [reasonKeys.flatMap((key) => parseTarget(key).groupId ?? []), userId, joined],
    )
    const reason = describeMirroredMove(backend, joined)
    await moveMembers(
      change,
      'backend',
      groups.map((group) => ({ group, userId, joined, reason, origin, record })),
    )

    if (canChangeUser && user.isActive && reasonKeys.includes(DEACTIVATION_KEY)) {
      const { sessionGeneration } = await setUserActive(app, actor, userId, false)
      await prisma.identity.updateMany({
        where: { userId, backendId: backend.id },
        data: { deactivatedIn: sessionGeneration },
      })
    }
    // A user's ordinary gains must not end the hold on their admin rights.
    const entries = await listHoldEntries(change, { kind, target: `backend:${backend.id}` }, [userId])
    if (!joined || entries.some((entry) => entry.reasonKeys.some((key) => reasonKeys.includes(key)))) {
      await recordMoves(change, [{ kind, target: `backend:${backend.id}`, userId, record }])
    }
  }
}
