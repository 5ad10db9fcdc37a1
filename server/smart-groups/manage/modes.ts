// What follows when a smart group stops adding or checking members. The engine cannot undo such a switch, because it
// then no longer looks at those members.
import { dropHoldEntries, listHoldEntries } from '../../brake/holds.ts'
import { getBrakeWindowStart } from '../../brake/limits.ts'
import { moveMembers, RESTORED_REASON } from '../../groups/members.ts'
import { enforceStateLimits, IS_STATE_ALLOWED_SQL, STATE_LIMIT_KEY } from '../../groups/state-limits.ts'
import type { Change } from '../../platform/change.ts'
import { notFound } from '../../platform/errors.ts'
import type { ChangeOrigin } from '../../platform/events/origin.ts'

/** What a group's switches and filters make it do. */
export interface GroupMode {
  readonly adds: boolean
  readonly checks: boolean
  /** True for a group that would check its members if it were switched on. */
  readonly canCheck: boolean
}

export const NOT_SMART: GroupMode = { adds: false, checks: false, canCheck: false }

export async function loadGroupMode({ prisma }: Change, groupId: number): Promise<GroupMode> {
  const { isEnabled, isAuto, checkOnlyOnJoin, filters } =
    (await prisma.smartGroup.findUnique({ where: { groupId }, include: { filters: true } })) ??
    notFound('smart group')
  const canCheck = filters.length > 0 && !checkOnlyOnJoin
  return { adds: isEnabled && filters.length > 0 && isAuto, checks: isEnabled && canCheck, canCheck }
}

/** Takes back what the opposite switch did within the last hour. Returns the origin of the edit. */
export async function applyModeChange(
  change: Change,
  groupId: number,
  before: GroupMode,
  after: GroupMode,
): Promise<ChangeOrigin> {
  if (before.adds && !after.adds) await undoSwitchedMoves(change, groupId, 'addition')
  if (before.checks && !after.checks) await undoSwitchedMoves(change, groupId, 'removal')

  const outdated = (await listHoldEntries(change, { target: `group:${groupId}` }, 'everyone')).filter(
    ({ kind, origin, reasonKeys }) =>
      kind === 'addition'
        ? !after.adds
        : kind === 'removal' &&
          reasonKeys.some((key) => key !== STATE_LIMIT_KEY) &&
          (!after.canCheck || (!after.checks && origin === 'switch')),
  )
  await dropHoldEntries(change, outdated, () => 'admin')
  if (outdated.length > 0 || (before.checks && !after.checks)) {
    await enforceStateLimits(change, { groupId, getOrigin: () => 'edit' })
  }
  return before.adds === after.adds && before.checks === after.checks ? 'edit' : 'switch'
}

async function undoSwitchedMoves(
  change: Change,
  groupId: number,
  kind: 'addition' | 'removal',
): Promise<void> {
  const joined = kind === 'removal'
  const rows = await change.tuples<[userId: number, groupName: string]>(
    `SELECT u.id, g.name FROM recent_moves r JOIN users u ON u.id = r.user_id JOIN groups g ON g.id = $1
     WHERE r.target = 'group:' || g.id AND r.kind = $2 AND r.created_at > $3
       AND r.origin = 'switch' AND 'switch' = ANY(r.undone_by)
       AND (r.kind = 'addition' OR (u.is_active AND ${IS_STATE_ALLOWED_SQL}))`,
    [groupId, kind, getBrakeWindowStart(change.now)],
  )
  await moveMembers(
    change,
    'undo',
    rows.map(([userId, name]) => ({
      group: { id: groupId, name },
      userId,
      joined,
      reason: joined ? RESTORED_REASON : 'The edit that added them was undone.',
      origin: 'undo' as const,
      record: 'undo' as const,
    })),
  )
}
