import { toOutcome } from '../filter-engine/evaluator.ts'
import { closedToState, type RecordedResult } from '../groups/members.ts'
import { pluginBackends, titleOf } from '../login/chain.ts'
import { mirrors } from '../login/mirror.ts'
import { can, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { Refusal, type Problem } from '../platform/errors.ts'
import type { GroupAudit } from '../smart-groups/audit.ts'
import { seesRequirements } from '../smart-groups/visibility.ts'
import { seesResults } from './visibility.ts'

/** The ids of a user and of a group, which the user may or may not be in. */
export interface Seat {
  readonly userId: number
  readonly groupId: number
}

export const IN_FULL = { states: true, smartGroup: { include: { filters: true } } } as const
export const AS_CANDIDATE = { state: true, identities: { select: { backendId: true } } } as const

export type FullGroup = Prisma.GroupGetPayload<{ include: typeof IN_FULL }>
export type Candidate = Prisma.UserGetPayload<{ include: typeof AS_CANDIDATE }>

/** Whether the group is a smart group in force. */
export const isGuarded = ({ smartGroup }: FullGroup): boolean =>
  smartGroup !== null && smartGroup.isEnabled && smartGroup.filters.length > 0

export function assertClear(obstacles: readonly Problem[], field?: string): void {
  if (obstacles.length > 0) throw new Refusal(...obstacles.map((obstacle) => ({ field, ...obstacle })))
}

const only = (code: string, message: string): Problem[] => [{ code, message }]

/** Why nobody can ask to join or leave a group. */
export function closure({ name, isInternal, smartGroup }: FullGroup): Problem[] {
  if (isInternal) return only('internal_group', `${name} is internal: nobody can ask to join or leave it.`)
  if (smartGroup?.isAuto) return only('auto_group', `${name} adds and removes its members by itself.`)
  if (smartGroup?.isEnabled === false) return only('smart_group_disabled', `${name} is switched off.`)
  return []
}

/** Why the actor cannot ask to join, before any filter is looked at. */
export function obstaclesToAsking(actor: Actor, group: FullGroup, isMember: boolean): Problem[] {
  const closed = closure(group)
  if (closed.length > 0) return closed
  if (isMember) return only('already_member', `You are in ${group.name} already.`)
  const permission = group.smartGroup ? 'smart_groups.request' : 'groups.request'
  if (group.isPublic || can(actor, permission)) return []
  return only('permission_required', `Asking to join ${group.name} needs the permission ${permission}.`)
}

/** Why the actor cannot ask to leave. */
export const obstaclesToLeaving = (group: FullGroup, isMember: boolean): Problem[] =>
  isMember ? closure(group) : only('not_member', `You are not in ${group.name}.`)

/** The backend that decides whether this user is in the group, and would undo a join at their next login. */
const mirrorOf = (app: App, group: FullGroup, { identities }: Candidate) =>
  pluginBackends(app).find(
    (backend) =>
      identities.some(({ backendId }) => backendId === backend.id) &&
      mirrors(backend, { ...group, isSmart: group.smartGroup !== null }),
  )

/** What keeps a user out of a group, told in as much detail as the actor may know. */
export function obstaclesToEntry(
  app: App,
  actor: Actor,
  group: FullGroup,
  user: Candidate,
  standing: GroupAudit | undefined,
): Problem[] {
  if (group.states.length > 0 && !group.states.some(({ stateId }) => stateId === user.stateId)) {
    return only('state_not_allowed', closedToState(user.state.name))
  }
  const backend = mirrorOf(app, group, user)
  if (backend) {
    return only('mirrored_group', `${titleOf(backend)} decides whether ${user.username} is in ${group.name}.`)
  }
  if (!standing || standing.outcome === 'PASS') return []
  if (standing.barrier) return only(user.isActive ? 'main_required' : 'user_inactive', standing.barrier)
  if (!seesRequirements(actor, group)) {
    return standing.outcome === 'FAIL'
      ? only('filter_failed', `${user.username} does not meet the requirements of ${group.name}.`)
      : only('filter_unknown', `The requirements of ${group.name} cannot be checked right now.`)
  }

  const unmet = standing.filters.filter(({ check }) => check !== true)
  const counted = unmet.filter(
    ({ filter }) => !(group.smartGroup?.ignoreMissingFilters && filter.problems.length > 0),
  )
  // Missing filters are not ignored when no other is left.
  return (counted.length > 0 ? counted : unmet).map(({ filter, check, message }) => {
    const detail = message && seesResults(actor, group, user.id) ? ` (${message})` : ''
    return check === false
      ? { code: 'filter_failed', message: `Fails: ${filter.name}${detail}` }
      : { code: 'filter_unknown', message: `Cannot be checked right now: ${filter.name}${detail}` }
  })
}

export const resultsOf = (standing: GroupAudit | undefined): RecordedResult[] =>
  (standing?.filters ?? []).map((result) => ({
    filterId: String(result.filter.id),
    filterName: result.filter.name,
    outcome: toOutcome(result),
    message: result.message,
  }))
