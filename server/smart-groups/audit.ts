import { auditUsers, type FilterAudits, type FilterAudit } from '../filter-engine/audit.ts'
import type { Outcome } from '../filter-engine/evaluator.ts'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { findBarrier, isMember, getJoinOutcome } from './engine/decide.ts'
import { loadRuleSet } from './engine/rules.ts'

const BATCH_SIZE = 1000

/** Whether a user passes a smart group's requirements, and why. */
export interface GroupAudit {
  readonly isMember: boolean
  readonly outcome: Outcome
  readonly barrier: string | undefined
  readonly filters: readonly FilterAudit[]
}

export type AuditRequest = { readonly userIds: readonly number[] } & (
  | { readonly filterId: number }
  | { readonly groupId: number }
)

export interface AuditResults {
  getFilterAudit: FilterAudits['getAudit']
  /** Returns undefined if the group or the user has been deleted. */
  getGroupAudit(groupId: number, userId: number): GroupAudit | undefined
}

/** Answers any number of requests with one call of each filter. */
export async function runAudits(app: App, requests: readonly AuditRequest[]): Promise<AuditResults> {
  const { catalogue, rules } = await loadRuleSet(app, app.db)
  const audits = await auditUsers(app, catalogue, {
    filterIds: requests.flatMap((request) =>
      'filterId' in request ? request.filterId : (rules.get(request.groupId)?.filterIds ?? []),
    ),
    userIds: requests.flatMap(({ userIds }) => userIds),
    facts: requests.some((request) => 'groupId' in request) ? ['groups'] : [],
  })

  return {
    getFilterAudit: audits.getAudit,
    getGroupAudit(groupId, userId) {
      const rule = rules.get(groupId)
      const user = audits.getUser(userId)
      if (!rule || !user) return undefined
      const filters = rule.filterIds.flatMap((filterId) => audits.getAudit(filterId, userId) ?? [])
      const input = { rule, user, results: filters }
      return {
        isMember: isMember(input),
        outcome: getJoinOutcome(input),
        barrier: findBarrier(input),
        filters,
      }
    },
  }
}

/** Finds the first `take` users after an id who have a wanted outcome. It stops as soon as it has enough. */
export async function findAuditsByOutcome(
  app: App,
  wanted: { groupId: number; among: Prisma.UserWhereInput[]; outcomes: readonly Outcome[] },
  after = 0,
  take = Infinity,
): Promise<Map<number, GroupAudit>> {
  const { groupId, among, outcomes } = wanted
  const found = new Map<number, GroupAudit>()
  for (let last: number | undefined = after; last !== undefined && found.size < take;) {
    const users: { id: number }[] = await app.db.prisma.user.findMany({
      where: { AND: among, id: { gt: last } },
      select: { id: true },
      orderBy: { id: 'asc' },
      take: BATCH_SIZE,
    })
    const userIds = users.map(({ id }) => id)
    const results = await runAudits(app, [{ groupId, userIds }])
    for (const userId of userIds) {
      const groupAudit = results.getGroupAudit(groupId, userId)
      if (groupAudit && outcomes.includes(groupAudit.outcome) && found.size < take)
        found.set(userId, groupAudit)
    }
    last = userIds[BATCH_SIZE - 1]
  }
  return found
}
