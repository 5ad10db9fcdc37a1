// A leader or an admin approves or rejects requests to join or leave groups.
import { memoize } from 'es-toolkit'
import { z } from 'zod'
import { emitRequestEvent } from '../groups/events.ts'
import { notify } from '../notifications/notify.ts'
import { assertAuthorityOver, beyondAuthority } from '../permissions/authority.ts'
import { ledOrManagedGroups } from '../permissions/visibility.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { checkEach, type AcceptedItem, type BulkOutcomes, type BulkTargets } from '../platform/bulk.ts'
import type { Change } from '../platform/change.ts'
import type { Group, GroupRequest, RequestDecision, User } from '../platform/database/generated/client.ts'
import { notFound, refuse, Refusal } from '../platform/errors.ts'
import { translatable } from '../platform/message.ts'
import { multilineText, validateFields, type Optional } from '../platform/validation.ts'
import {
  CANDIDATE_INCLUDE,
  assertNoProblems,
  findClosedGroupProblems,
  GROUP_RULES_INCLUDE,
  findEligibilityProblems,
  hasActiveFilters,
} from './eligibility.ts'
import { changeWithFilterCheck, type LoadAudits } from './filter-check.ts'
import { applyManualMoves, dropHeldApprovals } from './manual-moves.ts'

type NewDecision = Pick<RequestDecision, 'kind' | 'approved'> & { group: Group; user: User; reason?: string }

/** A request that is held has no decision yet. */
type DecisionOutcomes = BulkOutcomes<AcceptedItem & { readonly decision?: RequestDecision | undefined }>

export const logDecisions = (
  { prisma, actor, now }: Change,
  decisions: readonly NewDecision[],
): Promise<RequestDecision[]> =>
  prisma.requestDecision.createManyAndReturn({
    data: decisions.map(({ group, user, kind, approved, reason }) => ({
      groupId: group.id,
      userId: user.id,
      username: user.username,
      kind,
      approved,
      reason,
      decidedBy: actor.name,
      decidedAt: now,
    })),
  })

/** A leader may decide for their own group. Anyone else needs every permission that its membership affects. */
export async function assertCanDecide(change: Change, group: Group): Promise<void> {
  if (!change.actor.ledGroupIds.has(group.id)) await assertAuthorityOver(change, { groupIds: [group.id] })
}

/** Returns a function that gives one of these requests, or refuses if it is not the actor's to decide. */
async function loadDecidableRequests(change: Change, ids: readonly number[]) {
  const rows = await change.prisma.groupRequest.findMany({
    where: { id: { in: [...ids] }, group: ledOrManagedGroups(change.actor) },
    include: { group: { include: GROUP_RULES_INCLUDE }, user: { include: CANDIDATE_INCLUDE } },
  })
  const requests = new Map(rows.map((request) => [request.id, request]))
  const assertAuthority = memoize((group: Group) => assertCanDecide(change, group), {
    getCacheKey: ({ id }) => id,
  })
  return async (id: number) => {
    const request = requests.get(id) ?? notFound('request')
    await assertAuthority(request.group)
    return request
  }
}

/** Deletes requests, logs their decision, and returns their outcomes. */
async function closeRequests(
  change: Change,
  requests: readonly (GroupRequest & Pick<NewDecision, 'group' | 'user'>)[],
  verdict: Pick<NewDecision, 'approved' | 'reason'>,
): Promise<DecisionOutcomes> {
  const deleted = await change.tuples<[number]>(
    'DELETE FROM group_requests WHERE id = ANY($1) RETURNING id',
    [requests.map(({ id }) => id)],
  )
  // A request that a move has deleted already has its event.
  const deletedIds = new Set(deleted.flat())
  for (const request of requests.filter(({ id }) => deletedIds.has(id)))
    emitRequestEvent(change, verdict.approved ? 'approved' : 'rejected', request, { reason: verdict.reason })
  const decisions = await logDecisions(
    change,
    requests.map((request) => ({ ...request, ...verdict })),
  )
  return new Map(
    requests.map(({ id, groupId, userId }) => [
      id,
      { userId, decision: decisions.find((each) => each.groupId === groupId && each.userId === userId) },
    ]),
  )
}

/**
 * A lot can change while a request waits, so a request to join must pass all the checks again. A user's move can change
 * what another group's filters say about them, so their further requests for such groups are left without an outcome.
 */
export async function approveRequestsOnce(
  change: Change,
  loadAudits: LoadAudits,
  { ids, isDirect }: BulkTargets,
): Promise<DecisionOutcomes> {
  const { app, actor } = change
  const getRequest = await loadDecidableRequests(change, ids)
  const decidable = await checkEach(ids, async (id) => {
    const request = await getRequest(id)
    const { group, user, kind } = request
    if (user.id === actor.userId && !actor.isSuperuser && !actor.ledGroupIds.has(group.id)) {
      beyondAuthority('Somebody else must approve your own request.')
    }
    assertNoProblems(findClosedGroupProblems(group))
    if (kind === 'join' && !user.isActive) refuse('user_inactive', `${user.username} is deactivated.`)
    return request
  })
  const due = decidable.passed.filter(
    ({ group, userId }, position, all) =>
      !hasActiveFilters(group) || all.findIndex((other) => other.userId === userId) === position,
  )
  const getAudit = await loadAudits(due)
  const eligible = await checkEach(
    due.map(({ id }) => id),
    async (id) => {
      const request = await getRequest(id)
      const { group, user, kind } = request
      const groupAudit = getAudit(request)
      const joined = kind === 'join'
      if (joined) assertNoProblems(findEligibilityProblems(app, actor, group, user, groupAudit))
      const reason = joined
        ? translatable('Asked to join. Approved by {actor}.', { actor: actor.name })
        : translatable('Asked to leave. Approved by {actor}.', { actor: actor.name })
      return { ...request, joined, groupAudit, reason }
    },
  )

  const moves = await applyManualMoves(change, 'request', eligible.passed, isDirect)
  // Moving a member deletes the request. But an imported request may ask for what is already true, and then
  // nothing moves.
  const made = moves.filter(({ holdId }) => holdId === undefined)
  const outcomes = await closeRequests(change, made, { approved: true, reason: '' })
  for (const { id, userId, holdId } of moves) if (holdId !== undefined) outcomes.set(id, { userId, holdId })
  for (const [id, refusal] of [...decidable.refusals, ...eligible.refusals]) outcomes.set(id, refusal)
  return outcomes
}

export async function approveRequests(
  app: App,
  actor: Actor,
  targets: BulkTargets,
): Promise<DecisionOutcomes> {
  const outcomes: DecisionOutcomes = new Map()
  for (let { ids } = targets; ids.length > 0; ids = ids.filter((id) => !outcomes.has(id))) {
    const remaining = { ...targets, ids }
    const decided = await changeWithFilterCheck(app, actor, (change, loadAudits) =>
      approveRequestsOnce(change, loadAudits, remaining),
    ).catch((error: unknown) => {
      // Once a round has committed, the mutation as a whole can no longer be refused.
      if (outcomes.size === 0 || !(error instanceof Refusal)) throw error
      return new Map(remaining.ids.map((id) => [id, error]))
    })
    for (const [id, outcome] of decided) outcomes.set(id, outcome)
  }
  return outcomes
}

export function rejectRequests(
  app: App,
  actor: Actor,
  { ids }: BulkTargets,
  input: Optional<{ reason: string }>,
): Promise<DecisionOutcomes> {
  const { reason } = validateFields(z.object({ reason: multilineText(2000).default('') }), input)
  return app.change(actor, async (change) => {
    const { passed, refusals } = await checkEach(ids, await loadDecidableRequests(change, ids))
    await notify(
      change,
      passed.map(({ group, userId, kind }) => ({
        userId,
        groupId: group.id,
        kind: 'group_request_rejected',
        title: `Your request to ${kind} ${group.name} was rejected`,
        message: reason ? `Rejected by ${actor.name}: ${reason}` : `Rejected by ${actor.name}.`,
      })),
    )
    const outcomes = await closeRequests(change, passed, { approved: false, reason })
    await dropHeldApprovals(change, passed)
    for (const [id, refusal] of refusals) outcomes.set(id, refusal)
    return outcomes
  })
}
