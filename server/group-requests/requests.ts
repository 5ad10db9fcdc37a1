// What users do for themselves: join or leave a group, or ask to. decisions.ts answers their requests.
import { emitRequestEvent } from '../groups/events.ts'
import { moveMembers } from '../groups/members.ts'
import { visibleGroups } from '../groups/visibility.ts'
import { notify } from '../notifications/notify.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { translatable } from '../platform/message.ts'
import type { GroupAudit } from '../smart-groups/audit.ts'
import { logDecisions } from './decisions.ts'
import {
  CANDIDATE_INCLUDE,
  assertNoProblems,
  GROUP_RULES_INCLUDE,
  findJoinRequestProblems,
  findEligibilityProblems,
  findLeaveRequestProblems,
  getAuditedResults,
  type MemberCandidate,
} from './eligibility.ts'
import { changeWithFilterCheck, loadOneAudit } from './filter-check.ts'
import { dropHeldApprovals } from './manual-moves.ts'

type RequestKind = 'join' | 'leave'

/** A group that the actor may not see is refused in the same way as a group that does not exist. */
async function requireGroupAndSelf({ prisma, actor }: Change, id: number) {
  const userId = actor.userId ?? -1
  const group = await prisma.group.findFirst({
    where: { AND: [{ id }, visibleGroups(actor, 'look-up')] },
    include: { ...GROUP_RULES_INCLUDE, memberships: { where: { userId } } },
  })
  if (!group) notFound('group', 'groupId')
  const user = await prisma.user.findFirst({
    where: { id: userId, isActive: true },
    include: CANDIDATE_INCLUDE,
  })
  if (!user) refuse('user_inactive', 'Your account is deactivated.')
  return { group, user, isMember: group.memberships.length > 0 }
}

/** Joins an open group, and asks to join any other. */
export function joinGroup(app: App, actor: Actor, groupId: number): Promise<Group> {
  return changeWithFilterCheck(app, actor, async (change, loadAudits) => {
    const { group, user, isMember } = await requireGroupAndSelf(change, groupId)
    assertNoProblems(findJoinRequestProblems(actor, group, isMember), 'groupId')
    const groupAudit = await loadOneAudit(loadAudits, { group, userId: user.id })
    assertNoProblems(findEligibilityProblems(app, actor, group, user, groupAudit), 'groupId')
    await (group.isOpen
      ? approveAtOnce(change, group, user, 'join', groupAudit)
      : createRequest(change, group, user, 'join'))
    return group
  })
}

/** Leaves an open group, and asks to leave any other. */
export function leaveGroup(app: App, actor: Actor, groupId: number): Promise<Group> {
  return changeWithFilterCheck(app, actor, async (change, loadAudits) => {
    const { group, user, isMember } = await requireGroupAndSelf(change, groupId)
    assertNoProblems(findLeaveRequestProblems(group, isMember), 'groupId')
    if (group.isOpen)
      await approveAtOnce(
        change,
        group,
        user,
        'leave',
        await loadOneAudit(loadAudits, { group, userId: user.id }),
      )
    else await createRequest(change, group, user, 'leave')
    return group
  })
}

export function withdrawRequest(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async (change) => {
    const { groupRequest } = change.prisma
    const where = { id, userId: actor.userId ?? -1 }
    const request = (await groupRequest.findFirst({ where, include: { group: true } })) ?? notFound('request')
    await groupRequest.delete({ where: { id } })
    emitRequestEvent(change, 'withdrawn', request)
    await dropHeldApprovals(change, [request])
    return id
  })
}

async function approveAtOnce(
  change: Change,
  group: Group,
  user: MemberCandidate,
  kind: RequestKind,
  groupAudit?: GroupAudit,
) {
  const reason =
    kind === 'join'
      ? translatable('Asked to join. The group is open.')
      : translatable('Asked to leave. The group is open.')
  await moveMembers(change, 'request', [
    { group, userId: user.id, joined: kind === 'join', reason, results: getAuditedResults(groupAudit) },
  ])
  await logDecisions(change, [{ group, user, kind, approved: true }])
}

async function createRequest(
  change: Change,
  { id: groupId, name }: Group,
  user: MemberCandidate,
  kind: RequestKind,
) {
  const { prisma } = change
  const ids = { groupId, userId: user.id }
  if (await prisma.groupRequest.findFirst({ where: ids })) {
    refuse('already_requested', `You have a request for ${name} waiting already.`, 'groupId')
  }
  const request = await prisma.groupRequest.create({ data: { ...ids, kind, createdAt: change.now } })
  emitRequestEvent(change, 'made', { ...request, group: { id: groupId, name } })

  const leaders = await change.tuples<[userId: number]>(
    `SELECT id FROM users WHERE is_active AND id <> $2 AND id IN (
       SELECT user_id FROM group_leaders WHERE group_id = $1
       UNION
       SELECT user_id FROM group_leader_groups l JOIN memberships m ON m.group_id = l.leader_group_id
       WHERE l.group_id = $1
     )`,
    [groupId, user.id],
  )
  const notification = {
    groupId,
    kind: 'group_request_made',
    title: `${user.username} asks to ${kind} ${name}`,
    message: 'The request waits for your decision.',
  }
  await notify(
    change,
    leaders.map(([userId]) => ({ ...notification, userId })),
  )
}
