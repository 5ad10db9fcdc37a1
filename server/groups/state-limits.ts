// Keeps the members of a group within the states that the group is limited to.
import { uniq } from 'es-toolkit'
import { planBatches, weighIn, type Weigh } from '../brake/brake.ts'
import { listHoldEntries, updateHolds } from '../brake/holds.ts'
import { getBrakeWindowStart } from '../brake/limits.ts'
import { applyInBatches, type BatchedWork } from '../platform/batched-work.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { ChangeOrigin } from '../platform/events/origin.ts'
import { translatable, type OwnedMessage } from '../platform/message.ts'
import { moveMembers, RESTORED_REASON } from './members.ts'

/** The reason key of a removal for a state limit. It is stored, so it must not change. */
export const STATE_LIMIT_KEY = 'state'

export const formatStateLimitReason = (state: string): OwnedMessage =>
  translatable('The group is closed to the state {state}.', { state })

/** Some users, in one group or in all. */
interface StateLimitScope {
  readonly groupId?: number
  readonly userIds: readonly number[]
  readonly getOrigin: (userId: number) => ChangeOrigin
}

/** These two conditions are for a statement in which `g` is a group and `u` is a user. */
const IS_IN_SCOPE = '($1::int IS NULL OR g.id = $1) AND ($2::int[] IS NULL OR u.id = ANY($2))'
export const IS_STATE_ALLOWED_SQL =
  '(SELECT coalesce(bool_or(state_id = u.state_id), true) FROM group_states WHERE group_id = g.id)'

type ExcludedMember = [groupId: number, groupName: string, userId: number, stateName: string]

/**
 * Selects each `ExcludedMember` among some users `u`, who need only an `id` and a `state_id`. The groups of
 * organizations are left out, because `organizations/` applies their limits together with their rules.
 */
const selectExcludedMembers = (users: string) => `
  SELECT g.id, g.name, u.id, coalesce(s.name, '')
  FROM memberships m JOIN groups g ON g.id = m.group_id JOIN ${users} ON u.id = m.user_id
  LEFT JOIN states s ON s.id = u.state_id
  WHERE g.id IN (SELECT group_id FROM group_states) AND NOT EXISTS (SELECT FROM organization_groups WHERE group_id = g.id)
    AND NOT EXISTS (SELECT FROM group_states WHERE group_id = g.id AND state_id = u.state_id)`

const listExcludedMembers = (db: Db, groupId: number | undefined, userIds?: readonly number[]) =>
  db.tuples<ExcludedMember>(`${selectExcludedMembers('users u')} AND ${IS_IN_SCOPE}`, [groupId, userIds])

/** Puts the removals to the brake, group by group, and returns those that are allowed. */
async function weighExclusions(
  weigh: Weigh,
  excluded: readonly ExcludedMember[],
  getOrigin: StateLimitScope['getOrigin'],
) {
  const allowed = []
  for (const [id, members] of Map.groupBy(excluded, ([groupId]) => groupId)) {
    const removals = members.map(([, name, userId, stateName]) => ({
      group: { id, name },
      userId,
      joined: false,
      origin: getOrigin(userId),
      reasonKeys: [STATE_LIMIT_KEY],
      reason: formatStateLimitReason(stateName),
    }))
    allowed.push((await weigh({ kind: 'removal', target: `group:${id}` }, removals)).allowed)
  }
  return allowed.flat()
}

/**
 * Removes users from the groups that are closed to their state, as far as the brake allows. It also brings back the
 * members whom an edit has removed in this way within the last hour, once their state is allowed again.
 */
export async function enforceStateLimits(change: Change, scope: StateLimitScope): Promise<void> {
  const excluded = await listExcludedMembers(change, scope.groupId, scope.userIds)
  await updateHeldRemovals(change, scope, new Set(excluded.map(([id, , userId]) => `group:${id} ${userId}`)))
  const weigh = weighIn(change)
  await moveMembers(change, 'state', await weighExclusions(weigh, excluded, scope.getOrigin))
  await restoreMembers(change, scope)
}

/** Weighs the removals that would follow from moves between states that have not been made yet. */
export async function weighStateLimits(
  db: Db,
  weigh: Weigh,
  moves: readonly { userId: number; to: number; origin: ChangeOrigin }[],
): Promise<void> {
  const excluded = await db.tuples<ExcludedMember>(
    selectExcludedMembers('unnest($1::int[], $2::int[]) u(id, state_id)'),
    [moves.map(({ userId }) => userId), moves.map(({ to }) => to)],
  )
  const origins = new Map(moves.map(({ userId, origin }) => [userId, origin]))
  await weighExclusions(weigh, excluded, (userId) => origins.get(userId) ?? 'automatic')
}

export const stateLimitWork: BatchedWork<{ groupId: number }> = {
  kind: 'group-state-limit',
  apply: (change, { groupId }, userIds) =>
    enforceStateLimits(change, { groupId, userIds, getOrigin: () => 'edit' }),
}

/** Does `enforceStateLimits` for everybody whom an edit of one group can concern. */
export async function enforceGroupStateLimit(change: Change, groupId: number): Promise<void> {
  await applyInBatches(change, stateLimitWork, { groupId }, async () => {
    const excluded = await listExcludedMembers(change, groupId)
    const heldOrRemoved = await change.tuples<[userId: number]>(
      `SELECT user_id FROM hold_entries JOIN holds ON id = hold_id WHERE target = $1 AND is_active AND $2 = ANY(reason_keys)
       UNION ALL SELECT user_id FROM recent_moves WHERE target = $1 AND kind = 'removal' AND $2 = ANY(reason_keys)`,
      [`group:${groupId}`, STATE_LIMIT_KEY],
    )
    const userIds = uniq([...excluded.map(([, , userId]) => userId), ...heldOrRemoved.flat()])
    return planBatches(change, userIds, (weigh) => weighExclusions(weigh, excluded, () => 'edit'))
  })
}

/**
 * Drops the state limit from the reasons of the held users whom it no longer excludes. After a move to another state,
 * a removal that waits or was rejected is a new case, because the admin saw the old state.
 */
async function updateHeldRemovals(change: Change, scope: StateLimitScope, excluded: ReadonlySet<string>) {
  const { groupId, userIds, getOrigin } = scope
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
async function restoreMembers(
  change: Change,
  { groupId, userIds, getOrigin }: StateLimitScope,
): Promise<void> {
  // A user's own act undoes an edit only if it takes them back to a state that they have just lost.
  const actingIds = userIds.filter((userId) => getOrigin(userId) === 'self')
  const candidates = await change.query<{ id: number; name: string; userId: number }>(
    `SELECT g.id, g.name, u.id AS "userId"
     FROM recent_moves r JOIN groups g ON r.target = 'group:' || g.id JOIN users u ON u.id = r.user_id
     WHERE ${IS_IN_SCOPE} AND r.kind = 'removal' AND r.reason_keys = $3 AND r.created_at > $4
       AND r.undone_by <> '{}' AND u.is_active AND ${IS_STATE_ALLOWED_SQL}
       AND (u.id <> ALL($5) OR EXISTS (
         SELECT FROM state_changes WHERE user_id = u.id AND old_state_id = u.state_id AND created_at > $4))
       AND NOT EXISTS (SELECT FROM organization_groups WHERE group_id = g.id)
       AND NOT EXISTS (
         SELECT FROM smart_groups JOIN smart_group_filters USING (group_id) WHERE group_id = g.id AND is_enabled)`,
    [groupId, userIds, [STATE_LIMIT_KEY], getBrakeWindowStart(change.now), actingIds],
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
