// What follows when a smart group stops adding or checking members. The engine cannot undo such a switch, because it
// then no longer looks at those members.
import { compact, uniq } from 'es-toolkit'
import { dropHoldEntries, listHoldEntries } from '../../brake/holds.ts'
import { getBrakeWindowStart } from '../../brake/limits.ts'
import { moveMembers, RESTORED_REASON } from '../../groups/members.ts'
import { enforceGroupStateLimit, IS_STATE_ALLOWED_SQL, STATE_LIMIT_KEY } from '../../groups/state-limits.ts'
import { applyInBatches, type BatchedWork } from '../../platform/batched-work.ts'
import type { Change } from '../../platform/change.ts'
import { notFound } from '../../platform/errors.ts'
import type { ChangeOrigin } from '../../platform/events/origin.ts'
import { translatable } from '../../platform/message.ts'

/** What a group's switches and filters make it do. */
export interface GroupMode {
  readonly adds: boolean
  readonly checks: boolean
  /** True for a group that would check its members if it were switched on. */
  readonly canCheck: boolean
}

export const NOT_SMART: GroupMode = { adds: false, checks: false, canCheck: false }

async function findGroupMode({ prisma }: Change, groupId: number): Promise<GroupMode | undefined> {
  const group = await prisma.smartGroup.findUnique({ where: { groupId }, include: { filters: true } })
  if (!group) return undefined
  const { isEnabled, isAuto, checkOnlyOnJoin, filters } = group
  const canCheck = filters.length > 0 && !checkOnlyOnJoin
  return { adds: isEnabled && filters.length > 0 && isAuto, checks: isEnabled && canCheck, canCheck }
}

export const loadGroupMode = async (change: Change, groupId: number): Promise<GroupMode> =>
  (await findGroupMode(change, groupId)) ?? notFound('smart group')

interface ModeChange {
  readonly groupId: number
  readonly before: GroupMode
  readonly after: GroupMode
}

/** Selects the moves of the last hour that a switch made, and that its opposite takes back. */
const SWITCHED_MOVES_SQL = `
  SELECT u.id, g.name, r.kind FROM recent_moves r JOIN users u ON u.id = r.user_id JOIN groups g ON g.id = $1
  WHERE r.target = 'group:' || g.id AND r.kind = ANY($2) AND r.created_at > $3
    AND r.origin = 'switch' AND 'switch' = ANY(r.undone_by) AND ($4::int[] IS NULL OR r.user_id = ANY($4))
    AND (r.kind = 'addition' OR (u.is_active AND ${IS_STATE_ALLOWED_SQL}))`

function listSwitchedMoves(
  change: Change,
  { groupId, before, after }: ModeChange,
  userIds?: readonly number[],
) {
  const kinds = [before.adds && !after.adds && 'addition', before.checks && !after.checks && 'removal']
  return change.tuples<[userId: number, groupName: string, kind: string]>(SWITCHED_MOVES_SQL, [
    groupId,
    compact(kinds),
    getBrakeWindowStart(change.now),
    userIds,
  ])
}

async function listOutdatedEntries(
  change: Change,
  { groupId, after }: ModeChange,
  userIds: readonly number[] | 'everyone',
) {
  if (after.adds && after.checks) return []
  return (await listHoldEntries(change, { target: `group:${groupId}` }, userIds)).filter(
    ({ kind, origin, reasonKeys }) =>
      kind === 'addition'
        ? !after.adds
        : kind === 'removal' &&
          reasonKeys.some((key) => key !== STATE_LIMIT_KEY) &&
          (!after.canCheck || (!after.checks && origin === 'switch')),
  )
}

export const modeChangeWork: BatchedWork<Omit<ModeChange, 'after'>> = {
  kind: 'smart-group-mode',
  async apply(change, { groupId, before }, userIds) {
    // The group may have been switched back since the last batch.
    const modeChange = { groupId, before, after: (await findGroupMode(change, groupId)) ?? NOT_SMART }
    const moves = (await listSwitchedMoves(change, modeChange, userIds)).map(([userId, name, kind]) => ({
      group: { id: groupId, name },
      userId,
      joined: kind === 'removal',
      reason: kind === 'removal' ? RESTORED_REASON : translatable('The edit that added them was undone.'),
      origin: 'undo' as const,
      record: 'undo' as const,
    }))
    await moveMembers(change, 'undo', moves)
    await dropHoldEntries(change, await listOutdatedEntries(change, modeChange, userIds), () => 'admin')
  },
}

/** Takes back what the opposite switch did within the last hour. Returns the origin of the edit. */
export async function applyModeChange(
  change: Change,
  groupId: number,
  before: GroupMode,
  after: GroupMode,
): Promise<ChangeOrigin> {
  const modeChange = { groupId, before, after }
  const outdated = await listOutdatedEntries(change, modeChange, 'everyone')
  await applyInBatches(change, modeChangeWork, { groupId, before }, async () => {
    const movedIds = (await listSwitchedMoves(change, modeChange)).map(([userId]) => userId)
    return { userIds: uniq([...movedIds, ...outdated.map(({ userId }) => userId)]) }
  })
  if (outdated.length > 0 || (before.checks && !after.checks)) await enforceGroupStateLimit(change, groupId)
  return before.adds === after.adds && before.checks === after.checks ? 'edit' : 'switch'
}
