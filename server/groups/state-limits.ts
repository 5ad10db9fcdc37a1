// Keeps the members of a group within the states that the group is limited to.
import { applyBrake } from '../brake/brake.ts'
import { listHoldEntries, updateHolds } from '../brake/holds.ts'
import { getBrakeWindowStart } from '../brake/limits.ts'
import type { Change } from '../platform/change.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import { moveMembers, RESTORED_REASON } from './members.ts'

/** The reason key of a removal for a state limit. It is stored, so it must not change. */
export const STATE_LIMIT_KEY = 'state'

export const formatStateLimitReason = (stateName: string): string =>
  `The group is closed to the state ${stateName}.`

/** One group, some users, or some users in one group. */
interface StateLimitScope {
  readonly groupId?: number
  readonly userIds?: readonly number[]
  readonly getOrigin: (userId: number) => ChangeOrigin
}

/** These two conditions are for a statement in which `g` is a group and `u` is a user. */
const IS_IN_SCOPE = '($1::int IS NULL OR g.id = $1) AND ($2::int[] IS NULL OR u.id = ANY($2))'
export const IS_STATE_ALLOWED_SQL =
  '(SELECT coalesce(bool_or(state_id = u.state_id), true) FROM group_states WHERE group_id = g.id)'

/**
 * Removes users from the groups that are closed to their state, as far as the brake allows. It also brings back the
 * members whom an edit has removed in this way within the last hour, once their state is allowed again.
 */
export async function enforceStateLimits(change: Change, scope: StateLimitScope): Promise<void> {
  const { groupId, userIds, getOrigin } = scope
  const excluded = await change.query<{ id: number; name: string; userId: number; stateName: string }>(
    `SELECT g.id, g.name, u.id AS "userId", s.name AS "stateName"
     FROM memberships m JOIN groups g ON g.id = m.group_id JOIN users u ON u.id = m.user_id
     JOIN states s ON s.id = u.state_id
     WHERE ${IS_IN_SCOPE} AND NOT ${IS_STATE_ALLOWED_SQL}`,
    [groupId, userIds],
  )
  await updateHeldRemovals(change, scope, new Set(excluded.map(({ id, userId }) => `group:${id} ${userId}`)))

  for (const [id, members] of Map.groupBy(excluded, (member) => member.id)) {
    const removals = members.map(({ name, userId, stateName }) => ({
      group: { id, name },
      userId,
      joined: false,
      origin: getOrigin(userId),
      reasonKeys: [STATE_LIMIT_KEY],
      reason: formatStateLimitReason(stateName),
    }))
    const { allowed } = await applyBrake(change, { kind: 'removal', target: `group:${id}` }, removals)
    await moveMembers(change, 'state', allowed)
  }
  await restoreMembers(change, scope)
}

/**
 * Drops the state limit from the reasons of the held users whom it no longer excludes. After a move to another state,
 * a removal that waits or was rejected is a new case, because the admin saw the old state.
 */
async function updateHeldRemovals(change: Change, scope: StateLimitScope, excluded: ReadonlySet<string>) {
  const { groupId, userIds = 'everyone', getOrigin } = scope
  const entries = await listHoldEntries(
    change,
    { kind: 'removal', target: `group:${groupId ?? '%'}` },
    userIds,
  )
  const outdated = entries.filter(
    ({ target, userId, status, reasonKeys }) =>
      reasonKeys.includes(STATE_LIMIT_KEY) &&
      (!excluded.has(`${target} ${userId}`) ||
        (groupId === undefined && (status === 'waiting' || status === 'rejected'))),
  )
  await updateHolds(
    change,
    outdated.map(({ holdId, target, userId, reasonKeys }) => ({
      holdId,
      userId,
      reasonKeys: reasonKeys.filter((key) => key !== STATE_LIMIT_KEY),
      // A removal that is still due does not make the hold smaller.
      origin: excluded.has(`${target} ${userId}`) ? 'admin' : getOrigin(userId),
    })),
  )
}

/** A smart group whose filters are in force restores its own members, because they must pass the filters too. */
async function restoreMembers(change: Change, { groupId, userIds }: StateLimitScope): Promise<void> {
  const candidates = await change.query<{ id: number; name: string; userId: number }>(
    `SELECT g.id, g.name, u.id AS "userId"
     FROM recent_moves r JOIN groups g ON r.target = 'group:' || g.id JOIN users u ON u.id = r.user_id
     WHERE ${IS_IN_SCOPE} AND r.kind = 'removal' AND r.reason_keys = $3 AND r.created_at > $4
       AND r.undone_by <> '{}' AND u.is_active AND ${IS_STATE_ALLOWED_SQL}
       AND NOT EXISTS (
         SELECT FROM smart_groups JOIN smart_group_filters USING (group_id) WHERE group_id = g.id AND is_enabled)`,
    [groupId, userIds, [STATE_LIMIT_KEY], getBrakeWindowStart(change.now)],
  )
  await moveMembers(
    change,
    'undo',
    candidates.map(({ id, name, userId }) => ({
      group: { id, name },
      userId,
      joined: true,
      reason: RESTORED_REASON,
      origin: 'undo' as const,
      record: 'undo' as const,
    })),
  )
}
