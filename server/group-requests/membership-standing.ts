// A user's standing in a group: whether they are a member, whether they could join or leave, and why not.
import { uniq } from 'es-toolkit'
import type { RecordedResult } from '../groups/recorded-results.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { GracePeriod, GroupRequest } from '../platform/database/generated/client.ts'
import type { Problem } from '../platform/errors.ts'
import { runAudits } from '../smart-groups/audit.ts'
import {
  CANDIDATE_INCLUDE,
  GROUP_RULES_INCLUDE,
  hasActiveFilters,
  findJoinRequestProblems,
  findEligibilityProblems,
  findLeaveRequestProblems,
  getAuditedResults,
  isApplicant,
  type UserAndGroupIds,
} from './eligibility.ts'
import { canSeeCurrentResults, canSeeFilterResults } from './visibility.ts'

/** The actor's own standing in a group. */
export interface GroupStanding {
  readonly isMember: boolean
  readonly request: GroupRequest | undefined
  /** For a member, the reasons why they cannot leave. For anyone else, the reasons why they cannot join. */
  readonly obstacles: readonly Problem[]
  readonly canRequest: boolean
  readonly requirements: readonly RecordedResult[] | undefined
}

/** Loads the actor's standing in each group, by group id. Each filter runs once for all the groups. */
export async function loadOwnStandings(
  app: App,
  actor: Actor,
  groupIds: readonly number[],
): Promise<Map<number, GroupStanding>> {
  const { prisma } = app.db
  const userId = actor.userId ?? -1
  const user = await prisma.user.findUnique({ where: { id: userId }, include: CANDIDATE_INCLUDE })
  if (!user) return new Map()
  const groups = await prisma.group.findMany({
    where: { id: { in: [...groupIds] } },
    include: { ...GROUP_RULES_INCLUDE, memberships: { where: { userId } }, requests: { where: { userId } } },
  })
  const audited = groups.filter(
    (group) => hasActiveFilters(group) && canSeeFilterResults(actor, group, userId),
  )
  const audits = await runAudits(
    app,
    audited.map(({ id }) => ({ groupId: id, userIds: [userId] })),
  )

  return new Map(
    groups.map((group) => {
      const isMember = group.memberships.length > 0
      const [request] = group.requests
      const groupAudit = audited.includes(group) ? audits.getGroupAudit(group.id, userId) : undefined
      const requestProblems = isMember
        ? findLeaveRequestProblems(group, true)
        : findJoinRequestProblems(actor, group, false)
      const obstacles =
        isMember || requestProblems.length > 0
          ? requestProblems
          : findEligibilityProblems(app, actor, group, user, groupAudit)
      const standing = {
        isMember,
        request,
        obstacles,
        canRequest: obstacles.length === 0 && (group.isOpen || !request),
        requirements: canSeeFilterResults(actor, group, userId) ? getAuditedResults(groupAudit) : undefined,
      }
      return [group.id, standing]
    }),
  )
}

/** Any user's standing in a group, as far as the actor may see it. */
export interface UserStanding {
  readonly isMember: boolean
  readonly request: GroupRequest | undefined
  readonly obstacles: readonly Problem[]
  readonly requirements: readonly RecordedResult[] | undefined
  readonly gracePeriods: readonly GracePeriod[] | undefined
}

/**
 * Loads the standing for each pair, or undefined if its user or group no longer exists. Each filter runs once for
 * all the pairs.
 */
export async function loadUserStandings(
  app: App,
  actor: Actor,
  pairs: readonly UserAndGroupIds[],
): Promise<(UserStanding | undefined)[]> {
  const { prisma } = app.db
  const userIds = { in: uniq(pairs.map(({ userId }) => userId)) }
  const groupIds = { in: uniq(pairs.map(({ groupId }) => groupId)) }
  const inTheseGroups = { where: { groupId: groupIds } }
  const [users, groups] = await Promise.all([
    prisma.user.findMany({
      where: { id: userIds },
      include: {
        ...CANDIDATE_INCLUDE,
        memberships: inTheseGroups,
        requests: inTheseGroups,
        gracePeriods: { ...inTheseGroups, include: { filter: true }, orderBy: { expiresAt: 'asc' } },
      },
    }),
    prisma.group.findMany({ where: { id: groupIds }, include: GROUP_RULES_INCLUDE }),
  ])
  const usersById = new Map(users.map((user) => [user.id, user]))
  const groupsById = new Map(groups.map((group) => [group.id, group]))

  const entries = pairs.map(({ userId, groupId }) => {
    const [user, group] = [usersById.get(userId), groupsById.get(groupId)]
    if (!user || !group) return undefined
    const isThisGroup = (row: { groupId: number }) => row.groupId === groupId
    const isMember = user.memberships.some(isThisGroup)
    const request = user.requests.find(isThisGroup)
    const showsResults =
      !hasActiveFilters(group) ||
      canSeeCurrentResults(actor, group, userId, isMember || isApplicant(user, group))
    return {
      user,
      group,
      isMember,
      request,
      showsResults,
      gracePeriods: user.gracePeriods.filter(isThisGroup),
    }
  })
  const audited = entries.flatMap((entry) =>
    entry?.showsResults && hasActiveFilters(entry.group) ? entry : [],
  )
  const audits = await runAudits(
    app,
    audited.map(({ group, user }) => ({ groupId: group.id, userIds: [user.id] })),
  )

  return entries.map((entry) => {
    if (!entry) return undefined
    const { user, group, isMember, request, showsResults, gracePeriods } = entry
    const groupAudit =
      showsResults && hasActiveFilters(group) ? audits.getGroupAudit(group.id, user.id) : undefined
    return {
      isMember,
      request,
      obstacles: isMember ? [] : findEligibilityProblems(app, actor, group, user, groupAudit),
      requirements: showsResults ? getAuditedResults(groupAudit) : undefined,
      gracePeriods: showsResults ? (groupAudit ? gracePeriods : []) : undefined,
    }
  })
}
