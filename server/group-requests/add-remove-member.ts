// An admin or a leader adds or removes a member directly, without a request. These functions check that this is
// allowed. `moveMembers` in groups/members.ts then writes the membership, as it does for every other cause.
import { moveMembers } from '../groups/members.ts'
import { visibleGroups } from '../groups/visibility.ts'
import { assertAuthorityOver, beyondAuthority } from '../permissions/authority.ts'
import { isLeaderOrManager } from '../permissions/visibility.ts'
import { can, isSelf, type Actor } from '../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { translatable } from '../platform/message.ts'
import { assertCanDecide, logDecision } from './decisions.ts'
import {
  CANDIDATE_INCLUDE,
  assertNoProblems,
  GROUP_RULES_INCLUDE,
  findEligibilityProblems,
  getAuditedResults,
  isApplicant,
  type UserAndGroupIds,
} from './eligibility.ts'
import { changeWithFilterCheck } from './filter-check.ts'

async function requireManagedGroup({ prisma, actor }: Change, { groupId, userId }: UserAndGroupIds) {
  const group = await prisma.group.findFirst({
    where: { AND: [{ id: groupId }, visibleGroups(actor, 'look-up')] },
    include: { ...GROUP_RULES_INCLUDE, memberships: { where: { userId } } },
  })
  if (!group) notFound('group', 'groupId')
  if (!isLeaderOrManager(actor, group))
    beyondAuthority('You do not manage the members of this group.', 'groupId')
  const user = await prisma.user.findUnique({ where: { id: userId }, include: CANDIDATE_INCLUDE })
  return { group, user, isMember: group.memberships.length > 0 }
}

export function addGroupMember(app: App, actor: Actor, ids: UserAndGroupIds): Promise<Group> {
  return changeWithFilterCheck(app, actor, async (change, auditUser) => {
    const { group, user, isMember } = await requireManagedGroup(change, ids)
    await assertAuthorityOver(change, { groupIds: [group.id] })
    if (!user) notFound('user', 'userId')
    if (isMember) refuse('already_member', `${user.username} is in ${group.name} already.`, 'userId')
    const groupAudit = await auditUser(group, user.id)
    const problems = findEligibilityProblems(app, actor, group, user, groupAudit)
    // Any user's id can be tried here, and the problems would tell a stranger's state, backends and filter results.
    const isStranger = !can(actor, ...SEE_COMMUNITY) && !isSelf(actor, user.id) && !isApplicant(user, group)
    if (isStranger && problems[0])
      refuse(problems[0].code, `That user cannot be added to ${group.name}.`, 'userId')
    assertNoProblems(problems, 'userId')
    const reason = translatable('Added by {actor}.', { actor: actor.name })
    await moveMembers(change, 'admin', [
      { group, userId: user.id, joined: true, reason, results: getAuditedResults(groupAudit) },
    ])
    return group
  })
}

export function removeGroupMember(app: App, actor: Actor, ids: UserAndGroupIds): Promise<Group> {
  return changeWithFilterCheck(app, actor, async (change, auditUser) => {
    const { group, user, isMember } = await requireManagedGroup(change, ids)
    await assertCanDecide(change, group)
    if (!user || !isMember) refuse('not_member', `That user is not in ${group.name}.`, 'userId')
    const groupAudit = await auditUser(group, user.id)
    if (group.smartGroup?.isAuto && groupAudit?.outcome === 'PASS') {
      const message = `${user.username} passes the filters of ${group.name}, which would add them again at once.`
      refuse('auto_group', message, 'userId')
    }
    const reason = translatable('Removed by {actor}.', { actor: actor.name })
    await moveMembers(change, 'admin', [
      { group, userId: user.id, joined: false, reason, results: getAuditedResults(groupAudit) },
    ])
    await logDecision(change, { groupId: group.id, username: user.username, kind: 'removal', approved: true })
    return group
  })
}
