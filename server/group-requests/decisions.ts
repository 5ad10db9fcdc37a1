// A leader or an admin approves or rejects a request to join or leave a group.
import { z } from 'zod'
import { moveMembers } from '../groups/members.ts'
import { notify } from '../notifications/notify.ts'
import { assertAuthorityOver, beyondAuthority } from '../permissions/authority.ts'
import { ledOrManagedGroups } from '../permissions/visibility.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { Group, RequestDecision } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { translatable } from '../platform/message.ts'
import { multilineText, validateFields, type Optional } from '../platform/validation.ts'
import {
  CANDIDATE_INCLUDE,
  assertNoProblems,
  findClosedGroupProblems,
  GROUP_RULES_INCLUDE,
  findEligibilityProblems,
  getAuditedResults,
} from './eligibility.ts'
import { changeWithFilterCheck } from './filter-check.ts'

type NewDecision = Pick<RequestDecision, 'groupId' | 'username' | 'kind' | 'approved'> & { reason?: string }

export const logDecision = (
  { prisma, actor, now }: Change,
  decision: NewDecision,
): Promise<RequestDecision> =>
  prisma.requestDecision.create({ data: { ...decision, decidedBy: actor.name, decidedAt: now } })

/** A leader may decide for their own group. Anyone else needs every permission that its membership affects. */
export async function assertCanDecide(change: Change, group: Group): Promise<void> {
  if (!change.actor.ledGroupIds.has(group.id)) await assertAuthorityOver(change, { groupIds: [group.id] })
}

async function requireDecidableRequest(change: Change, id: number) {
  const request = await change.prisma.groupRequest.findFirst({
    where: { id, group: ledOrManagedGroups(change.actor) },
    include: { group: { include: GROUP_RULES_INCLUDE }, user: { include: CANDIDATE_INCLUDE } },
  })
  if (!request) notFound('request')
  await assertCanDecide(change, request.group)
  return request
}

/** A lot can change while a request waits, so a request to join must pass all the checks again. */
export function approveRequest(app: App, actor: Actor, id: number): Promise<RequestDecision> {
  return changeWithFilterCheck(app, actor, async (change, auditUser) => {
    const { group, user, kind } = await requireDecidableRequest(change, id)
    if (user.id === actor.userId && !actor.isSuperuser && !actor.ledGroupIds.has(group.id)) {
      beyondAuthority('Somebody else must approve your own request.')
    }
    assertNoProblems(findClosedGroupProblems(group))
    const joined = kind === 'join'
    if (joined && !user.isActive) refuse('user_inactive', `${user.username} is deactivated.`)
    const groupAudit = await auditUser(group, user.id)
    if (joined) assertNoProblems(findEligibilityProblems(app, actor, group, user, groupAudit))

    const reason = joined
      ? translatable('Asked to join. Approved by {actor}.', { actor: actor.name })
      : translatable('Asked to leave. Approved by {actor}.', { actor: actor.name })
    await moveMembers(change, 'request', [
      { group, userId: user.id, joined, reason, results: getAuditedResults(groupAudit) },
    ])
    // Moving a member deletes the request. But an imported request may ask for what is already true, and then
    // nothing moves.
    await change.prisma.groupRequest.deleteMany({ where: { id } })
    return logDecision(change, { groupId: group.id, username: user.username, kind, approved: true })
  })
}

export function rejectRequest(
  app: App,
  actor: Actor,
  id: number,
  input: Optional<{ reason: string }>,
): Promise<RequestDecision> {
  const { reason } = validateFields(z.object({ reason: multilineText(2000).default('') }), input)
  return app.change(actor, async (change) => {
    const { group, groupId, user, userId, kind } = await requireDecidableRequest(change, id)
    await change.prisma.groupRequest.delete({ where: { id } })
    const data = { groupId: String(groupId), kind, isRejected: true }
    change.emit({ type: 'group_request_dropped', userId, data })
    await notify(change, [
      {
        userId,
        groupId,
        kind: 'group_request_rejected',
        title: `Your request to ${kind} ${group.name} was rejected`,
        message: reason ? `Rejected by ${actor.name}: ${reason}` : `Rejected by ${actor.name}.`,
      },
    ])
    return logDecision(change, { groupId, username: user.username, kind, approved: false, reason })
  })
}
