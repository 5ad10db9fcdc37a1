// The rules for who may join or leave a group. Each `find…Problems` function returns no problems if it is allowed.
import type { FixableResult } from '../filter-engine/audit.ts'
import { toOutcome } from '../filter-engine/evaluator.ts'
import { findOrganizationGroupProblems, ORGANIZATION_INCLUDE } from '../groups/organizations/guard.ts'
import type { RecordedResult } from '../groups/recorded-results.ts'
import { formatStateLimitReason } from '../groups/state-limits.ts'
import { listPluginBackends, getBackendTitle } from '../login/backends.ts'
import { isGroupMirrored } from '../login/match-groups.ts'
import { can, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { Refusal, type Problem } from '../platform/errors.ts'
import { formatMessage } from '../platform/message.ts'
import type { GroupAudit } from '../smart-groups/audit.ts'
import { canSeeRequirements } from '../smart-groups/visibility.ts'
import { canSeeCurrentResults } from './visibility.ts'

/** The ids of a user and of a group, which the user may or may not be in. */
export interface UserAndGroupIds {
  readonly userId: number
  readonly groupId: number
}

export const GROUP_RULES_INCLUDE = {
  states: true,
  bindings: true,
  ...ORGANIZATION_INCLUDE,
  smartGroup: { include: { filters: true } },
} as const
export const CANDIDATE_INCLUDE = {
  state: true,
  requests: true,
  identities: { select: { backendId: true } },
} as const

export type GroupWithRules = Prisma.GroupGetPayload<{ include: typeof GROUP_RULES_INCLUDE }>
export type MemberCandidate = Prisma.UserGetPayload<{ include: typeof CANDIDATE_INCLUDE }>

/** Whether the group is an enabled smart group with at least one filter. */
export const hasActiveFilters = ({ smartGroup }: GroupWithRules): boolean =>
  smartGroup !== null && smartGroup.isEnabled && smartGroup.filters.length > 0

/** Whether the user has asked to join the group. */
export const isApplicant = ({ requests }: MemberCandidate, { id }: GroupWithRules): boolean =>
  requests.some(({ groupId, kind }) => groupId === id && kind === 'join')

export function assertNoProblems(problems: readonly Problem[], field?: string): void {
  if (problems.length > 0) throw new Refusal(...problems.map((problem) => ({ field, ...problem })))
}

const oneProblem = (code: string, message: string): Problem[] => [{ code, message }]

/** Finds the reasons why nobody can ask to join or leave a group. */
export function findClosedGroupProblems(group: GroupWithRules): Problem[] {
  const { name, isInternal, smartGroup } = group
  if (group.organizationGroup) return findOrganizationGroupProblems(group)
  if (isInternal)
    return oneProblem('internal_group', `${name} is internal: nobody can ask to join or leave it.`)
  if (smartGroup?.isAuto) return oneProblem('auto_group', `${name} adds and removes its members by itself.`)
  if (smartGroup?.isEnabled === false) return oneProblem('smart_group_disabled', `${name} is switched off.`)
  return []
}

/** Finds the reasons why the actor cannot ask to join a group, without running any filter. */
export function findJoinRequestProblems(actor: Actor, group: GroupWithRules, isMember: boolean): Problem[] {
  const closed = findClosedGroupProblems(group)
  if (closed.length > 0) return closed
  if (isMember) return oneProblem('already_member', `You are in ${group.name} already.`)
  const permission = group.smartGroup ? 'smart_groups.request' : 'groups.request'
  if (group.isPublic || can(actor, permission)) return []
  return oneProblem('permission_required', `Asking to join ${group.name} needs the permission ${permission}.`)
}

/** Finds the reasons why the actor cannot ask to leave a group. */
export const findLeaveRequestProblems = (group: GroupWithRules, isMember: boolean): Problem[] =>
  isMember ? findClosedGroupProblems(group) : oneProblem('not_member', `You are not in ${group.name}.`)

/** Finds the backend that decides whether this user is in the group. It would undo a join at their next login. */
const findMirroringBackend = (app: App, group: GroupWithRules, { identities }: MemberCandidate) =>
  listPluginBackends(app).find(
    (backend) =>
      identities.some(({ backendId }) => backendId === backend.id) &&
      isGroupMirrored(backend, {
        ...group,
        isSmart: group.smartGroup !== null,
        binding: group.bindings.find(({ backendId }) => backendId === backend.id),
      }),
  )

/** Finds the reasons why a user cannot be in a group, in as much detail as the actor may see. */
export function findEligibilityProblems(
  app: App,
  actor: Actor,
  group: GroupWithRules,
  user: MemberCandidate,
  groupAudit: GroupAudit | undefined,
): Problem[] {
  if (group.organizationGroup) return findOrganizationGroupProblems(group)
  if (group.states.length > 0 && !group.states.some(({ stateId }) => stateId === user.stateId)) {
    return oneProblem('state_not_allowed', formatMessage(formatStateLimitReason(user.state.name)))
  }
  const backend = findMirroringBackend(app, group, user)
  if (backend) {
    return oneProblem(
      'mirrored_group',
      `${getBackendTitle(backend)} decides whether ${user.username} is in ${group.name}.`,
    )
  }
  if (!groupAudit || groupAudit.outcome === 'PASS') return []
  if (groupAudit.barrier)
    return oneProblem(user.isActive ? 'main_required' : 'user_inactive', formatMessage(groupAudit.barrier))
  if (!canSeeRequirements(actor, group)) {
    return groupAudit.outcome === 'FAIL'
      ? oneProblem('filter_failed', `${user.username} does not meet the requirements of ${group.name}.`)
      : oneProblem('filter_unknown', `The requirements of ${group.name} cannot be checked right now.`)
  }

  const unmet = groupAudit.filters.filter(({ check }) => check !== true)
  const counted = unmet.filter(
    ({ filter }) => !(group.smartGroup?.ignoreMissingFilters && filter.problems.length > 0),
  )
  const showsMessages = canSeeCurrentResults(actor, group, user.id, isApplicant(user, group))
  // An ignored missing filter is reported only if no other filter explains the refusal.
  return (counted.length > 0 ? counted : unmet).map(({ filter, check, message }) => {
    const detail = message && showsMessages ? ` (${formatMessage(message)})` : ''
    return check === false
      ? { code: 'filter_failed', message: `Fails: ${filter.name}${detail}` }
      : { code: 'filter_unknown', message: `Cannot be checked right now: ${filter.name}${detail}` }
  })
}

export const getAuditedResults = (groupAudit: GroupAudit | undefined): (RecordedResult & FixableResult)[] =>
  (groupAudit?.filters ?? []).map((result) => ({
    filterId: String(result.filter.id),
    filterName: result.filter.name,
    outcome: toOutcome(result),
    message: result.message,
    userId: result.userId,
    loadFixes: result.loadFixes,
  }))
