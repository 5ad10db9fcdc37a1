import { auditUsers, type FilterAudits, type FilterAudit } from '../filter-engine/audit.ts'
import type { Outcome } from '../filter-engine/evaluator.ts'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { barrier, isMember, verdict } from './engine/decide.ts'
import { loadRuleSet } from './engine/rules.ts'

const SCAN_SIZE = 1000

/** How a user stands with a smart group. */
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
  /** Undefined if the group or the user is gone. */
  ofGroup(groupId: number, userId: number): GroupAudit | undefined
}

/** Answers any number of requests with one call of each filter. */
export async function audit(app: App, requests: readonly AuditRequest[]): Promise<AuditResults> {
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
    ofGroup(groupId, userId) {
      const rule = rules.get(groupId)
      const user = audits.getUser(userId)
      if (!rule || !user) return undefined
      const filters = rule.filterIds.flatMap((filterId) => audits.getAudit(filterId, userId) ?? [])
      const input = { rule, user, results: filters }
      return { isMember: isMember(input), outcome: verdict(input), barrier: barrier(input), filters }
    },
  }
}

/** The first users after an id who have one of some outcomes. It evaluates no more batches than that takes. */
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
      take: SCAN_SIZE,
    })
    const userIds = users.map(({ id }) => id)
    const results = await audit(app, [{ groupId, userIds }])
    for (const userId of userIds) {
      const groupAudit = results.ofGroup(groupId, userId)
      if (groupAudit && outcomes.includes(groupAudit.outcome) && found.size < take)
        found.set(userId, groupAudit)
    }
    last = userIds[SCAN_SIZE - 1]
  }
  return found
}
