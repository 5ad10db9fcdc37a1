import type { RecordedResult } from '../groups/members.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { GroupRequest } from '../platform/database/generated/client.ts'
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
