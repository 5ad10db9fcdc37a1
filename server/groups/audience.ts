// Who sees the events about a group's people.
import { uniq } from 'es-toolkit'
import { isSelf } from '../platform/access/actor.ts'
import type { SharedBatchLoader } from '../platform/database/batches.ts'
import type { Group } from '../platform/database/generated/client.ts'
import type { Context } from '../platform/graphql/context.ts'
import { getEventGroupId, type GroupNarrowing } from '../platform/graphql/event-source.ts'
import { createAudience, type Audience } from '../platform/graphql/stream.ts'
import { deletedGroup, loadGroup } from './loaders.ts'
import { canSeeGroupDetails } from './visibility.ts'

const GROUP_REASON_PREFIX = 'group '
const MANAGER_REASON = 'manager of groups'

const allGroups: SharedBatchLoader<'all', Group[]> = async (keys, db) => {
  const groups = await db.prisma.group.findMany()
  return keys.map(() => groups)
}

/**
 * Creates the audience in which callers see their own events, and the events of each group for which `canSeeGroup`
 * is true. Whoever may see into a deleted group, of which nothing is known, may see into every group.
 */
export async function createGroupAudience(
  context: Context,
  groupId: number | undefined,
  canSeeGroup = (group: Group) => canSeeGroupDetails(group, {}, context),
): Promise<Audience> {
  const base = createAudience(context.actor, canSeeGroup(deletedGroup()))
  if (base.userId === undefined)
    return {
      ...base,
      isObsolete: (reason) => reason === MANAGER_REASON || reason.startsWith(GROUP_REASON_PREFIX),
    }
  const groups = await context.app.db.load(allGroups, 'all')
  const visible = groups.filter((group) => (groupId ?? group.id) === group.id && canSeeGroup(group))
  const visibleIds = new Set(visible.map(({ id }) => id))
  const getReason = (id: number) => `${GROUP_REASON_PREFIX}${id}`
  // One reason stands for all the groups that are not internal, including those that are yet to be made.
  const isManager = groupId === undefined && canSeeGroup({ ...deletedGroup(), isInternal: false })
  const reasons = [
    ...(isManager ? [MANAGER_REASON] : []),
    ...visible.flatMap(({ id, isInternal }) => (isInternal || !isManager ? getReason(id) : [])),
  ]
  return {
    accessReasons: [...base.accessReasons, ...reasons],
    userId: reasons.length === 0 ? base.userId : undefined,
    canSee: (event) => visibleIds.has(getEventGroupId(event) ?? -1) || base.canSee(event),
    isObsolete: (reason) =>
      reason.startsWith(GROUP_REASON_PREFIX) &&
      !groups.some((group) => getReason(group.id) === reason && !visibleIds.has(group.id)),
  }
}

const groupIdsByUser: SharedBatchLoader<number, number[]> = async (userIds, db) => {
  const rows = await db.tuples<[userId: number, groupIds: number[]]>(
    'SELECT user_id, array_agg(group_id) FROM memberships WHERE user_id = ANY($1) GROUP BY 1',
    [uniq(userIds)],
  )
  const byUser = new Map(rows)
  return userIds.map((id) => byUser.get(id) ?? [])
}

/** Narrows events about users. It reveals who is a member only to those who may see the members. */
export const BY_MEMBERS: GroupNarrowing = {
  description: 'Only the users who are in this group when the event is sent.',
  async matches({ userId }, groupId, context) {
    const { app, actor } = context
    if (!(await app.db.load(groupIdsByUser, userId ?? -1)).includes(groupId)) return false
    const group = await loadGroup(app, groupId)
    return group !== undefined && (isSelf(actor, userId) || canSeeGroupDetails(group, {}, context))
  },
}
