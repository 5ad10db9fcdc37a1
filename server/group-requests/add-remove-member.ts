// An admin or a leader adds or removes members directly, without a request. These functions check that this is
// allowed. `moveMembers` in groups/members.ts then writes the memberships, as it does for every other cause.
import { findOrganizationGroupProblems } from '../groups/organizations/guard.ts'
import { visibleGroups } from '../groups/visibility.ts'
import { assertAuthorityOver, beyondAuthority } from '../permissions/authority.ts'
import { isLeaderOrManager } from '../permissions/visibility.ts'
import { can, isSelf } from '../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import { checkEach, type AcceptedItem, type BulkOutcomes, type BulkTargets } from '../platform/bulk.ts'
import type { Change } from '../platform/change.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { translatable } from '../platform/message.ts'
import { assertCanDecide, logDecisions } from './decisions.ts'
import {
  CANDIDATE_INCLUDE,
  assertNoProblems,
  GROUP_RULES_INCLUDE,
  findEligibilityProblems,
  isApplicant,
} from './eligibility.ts'
import type { LoadAudits } from './filter-check.ts'
import { applyManualMoves } from './manual-moves.ts'

/** Adds or removes some users. It throws if the group itself is not the actor's to change. */
export type ChangeMembers = (
  change: Change,
  loadAudits: LoadAudits,
  groupId: number,
  targets: BulkTargets,
) => Promise<BulkOutcomes<MovedMember>>

type MovedMember = AcceptedItem & { readonly group: Group }

async function requireManagedGroup({ prisma, actor }: Change, groupId: number, userIds: readonly number[]) {
  const ids = { in: [...userIds] }
  const group = await prisma.group.findFirst({
    where: { AND: [{ id: groupId }, visibleGroups(actor, 'look-up')] },
    include: { ...GROUP_RULES_INCLUDE, memberships: { where: { userId: ids } } },
  })
  if (!group) notFound('group', 'groupId')
  if (!isLeaderOrManager(actor, group))
    beyondAuthority('You do not manage the members of this group.', 'groupId')
  const users = await prisma.user.findMany({ where: { id: ids }, include: CANDIDATE_INCLUDE })
  return {
    group,
    users: new Map(users.map((user) => [user.id, user])),
    memberIds: new Set(group.memberships.map(({ userId }) => userId)),
  }
}

export const addGroupMembers: ChangeMembers = async (change, loadAudits, groupId, { ids, isDirect }) => {
  const { app, actor } = change
  const { group, users, memberIds } = await requireManagedGroup(change, groupId, ids)
  await assertAuthorityOver(change, { groupIds: [group.id] })
  const newcomerIds = ids.filter((id) => users.has(id) && !memberIds.has(id))
  const getAudit = await loadAudits(newcomerIds.map((userId) => ({ group, userId })))

  const { passed, refusals } = await checkEach(ids, (userId) => {
    const user = users.get(userId) ?? notFound('user', 'userId')
    if (memberIds.has(userId))
      refuse('already_member', `${user.username} is in ${group.name} already.`, 'userId')
    const groupAudit = getAudit({ group, userId })
    const problems = findEligibilityProblems(app, actor, group, user, groupAudit)
    // Any user's id can be tried here, and the problems would tell a stranger's state, backends and filter results.
    const isStranger = !can(actor, ...SEE_COMMUNITY) && !isSelf(actor, userId) && !isApplicant(user, group)
    if (isStranger && problems[0])
      refuse(problems[0].code, `That user cannot be added to ${group.name}.`, 'userId')
    assertNoProblems(problems, 'userId')
    return {
      group,
      userId,
      joined: true,
      reason: translatable('Added by {actor}.', { actor: actor.name }),
      groupAudit,
    }
  })

  const outcomes: BulkOutcomes<MovedMember> = new Map(refusals)
  for (const move of await applyManualMoves(change, 'admin', passed, isDirect))
    outcomes.set(move.userId, move)
  return outcomes
}

export const removeGroupMembers: ChangeMembers = async (change, loadAudits, groupId, { ids, isDirect }) => {
  const { group, users, memberIds } = await requireManagedGroup(change, groupId, ids)
  await assertCanDecide(change, group)
  const getAudit = await loadAudits([...memberIds].map((userId) => ({ group, userId })))

  const { passed, refusals } = await checkEach(ids, (userId) => {
    const user = users.get(userId)
    if (!user || !memberIds.has(userId)) refuse('not_member', `That user is not in ${group.name}.`, 'userId')
    assertNoProblems(findOrganizationGroupProblems(group), 'userId')
    const groupAudit = getAudit({ group, userId })
    if (group.smartGroup?.isAuto && groupAudit?.outcome === 'PASS') {
      const message = `${user.username} passes the filters of ${group.name}, which would add them again at once.`
      refuse('auto_group', message, 'userId')
    }
    return {
      group,
      user,
      userId,
      joined: false,
      reason: translatable('Removed by {actor}.', { actor: change.actor.name }),
      groupAudit,
    }
  })

  const moves = await applyManualMoves(change, 'admin', passed, isDirect)
  const made = moves.filter(({ holdId }) => holdId === undefined)
  await logDecisions(
    change,
    made.map(({ user }) => ({ group, user, kind: 'removal', approved: true })),
  )
  const outcomes: BulkOutcomes<MovedMember> = new Map(refusals)
  for (const move of moves) outcomes.set(move.userId, move)
  return outcomes
}
