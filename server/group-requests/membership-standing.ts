// A user's standing in a group: whether they are a member, whether they could join or leave, and why not.
import { uniq } from 'es-toolkit'
import type { RecordedResult } from '../groups/members.ts'
import { can, isSelf, type Actor } from '../platform/access/actor.ts'
import { AUDIT_EVERYONE } from '../platform/access/permissions.ts'
import type { App } from '../platform/app.ts'
import type { GracePeriod, GroupRequest } from '../platform/database/generated/client.ts'
import type { Problem } from '../platform/errors.ts'
import { audit } from '../smart-groups/audit.ts'
import {
  AS_CANDIDATE,
  IN_FULL,
  isGuarded,
  obstaclesToAsking,
  obstaclesToEntry,
  obstaclesToLeaving,
  resultsOf,
  type Seat,
} from './obstacles.ts'
import { seesResults } from './visibility.ts'

/** How a user stands with a group. */
export interface Standing {
  readonly isMember: boolean
  readonly request: GroupRequest | undefined
  /** What stands in the way of leaving for a member, and of joining for anyone else. */
  readonly obstacles: readonly Problem[]
  readonly canAsk: boolean
  readonly requirements: readonly RecordedResult[] | undefined
}

/** How the actor stands with some groups, by group id. Each filter runs once for all of them. */
export async function standingsOf(
  app: App,
  actor: Actor,
  groupIds: readonly number[],
): Promise<Map<number, Standing>> {
  const { prisma } = app.db
  const userId = actor.userId ?? -1
  const user = await prisma.user.findUnique({ where: { id: userId }, include: AS_CANDIDATE })
  if (!user) return new Map()
  const groups = await prisma.group.findMany({
    where: { id: { in: [...groupIds] } },
    include: { ...IN_FULL, memberships: { where: { userId } }, requests: { where: { userId } } },
  })
  const judged = groups.filter((group) => isGuarded(group) && seesResults(actor, group, userId))
  const audits = await audit(
    app,
    judged.map(({ id }) => ({ groupId: id, userIds: [userId] })),
  )

  return new Map(
    groups.map((group) => {
      const isMember = group.memberships.length > 0
      const [request] = group.requests
      const results = judged.includes(group) ? audits.ofGroup(group.id, userId) : undefined
      const first = isMember ? obstaclesToLeaving(group, true) : obstaclesToAsking(actor, group, false)
      const obstacles =
        isMember || first.length > 0 ? first : obstaclesToEntry(app, actor, group, user, results)
      const standing = {
        isMember,
        request,
        obstacles,
        canAsk: obstacles.length === 0 && (group.isOpen || !request),
        requirements: seesResults(actor, group, userId) ? resultsOf(results) : undefined,
      }
      return [group.id, standing]
    }),
  )
}

/** How a user stands with a group, as far as an onlooker may know. */
export interface UserStanding {
  readonly isMember: boolean
  readonly request: GroupRequest | undefined
  readonly obstacles: readonly Problem[]
  readonly requirements: readonly RecordedResult[] | undefined
  readonly gracePeriods: readonly GracePeriod[] | undefined
}

/** One for each seat, or undefined if its user or group is gone. Each filter runs once for all of them. */
export async function userStandings(
  app: App,
  actor: Actor,
  seats: readonly Seat[],
): Promise<(UserStanding | undefined)[]> {
  const { prisma } = app.db
  const userIds = { in: uniq(seats.map(({ userId }) => userId)) }
  const groupIds = { in: uniq(seats.map(({ groupId }) => groupId)) }
  const theirs = { where: { groupId: groupIds } }
  const [users, groups] = await Promise.all([
    prisma.user.findMany({
      where: { id: userIds },
      include: {
        ...AS_CANDIDATE,
        memberships: theirs,
        requests: theirs,
        gracePeriods: { ...theirs, include: { filter: true }, orderBy: { expiresAt: 'asc' } },
      },
    }),
    prisma.group.findMany({ where: { id: groupIds }, include: IN_FULL }),
  ])
  const usersById = new Map(users.map((user) => [user.id, user]))
  const groupsById = new Map(groups.map((group) => [group.id, group]))

  const cases = seats.map(({ userId, groupId }) => {
    const [user, group] = [usersById.get(userId), groupsById.get(groupId)]
    if (!user || !group) return undefined
    const isHere = (row: { groupId: number }) => row.groupId === groupId
    const isMember = user.memberships.some(isHere)
    const request = user.requests.find(isHere)
    // As in an audit, a group's own auditors learn nothing of those who have no tie to it.
    const isInReach =
      isMember || request?.kind === 'join' || isSelf(actor, userId) || can(actor, ...AUDIT_EVERYONE)
    const isTold = !isGuarded(group) || (isInReach && seesResults(actor, group, userId))
    return { user, group, isMember, request, isTold, graces: user.gracePeriods.filter(isHere) }
  })
  const judged = cases.flatMap((each) => (each?.isTold && isGuarded(each.group) ? each : []))
  const audits = await audit(
    app,
    judged.map(({ group, user }) => ({ groupId: group.id, userIds: [user.id] })),
  )

  return cases.map((each) => {
    if (!each) return undefined
    const { user, group, isMember, request, isTold, graces } = each
    const results = isTold && isGuarded(group) ? audits.ofGroup(group.id, user.id) : undefined
    return {
      isMember,
      request,
      obstacles: isMember ? [] : obstaclesToEntry(app, actor, group, user, results),
      requirements: isTold ? resultsOf(results) : undefined,
      gracePeriods: isTold ? (results ? graces : []) : undefined,
    }
  })
}
