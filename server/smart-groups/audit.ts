import { auditUsers, type Audits, type FilterAudit } from '../filters/audit.ts'
import type { Outcome } from '../filters/evaluator.ts'
import type { App } from '../platform/app.ts'
import { barrier, isMember, verdict } from './decide.ts'
import { loadRulebook } from './rulebook.ts'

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
  ofFilter: Audits['of']
  /** Undefined if the group or the user is gone. */
  ofGroup(groupId: number, userId: number): GroupAudit | undefined
}

/** Answers any number of requests with one call of each filter. */
export async function audit(app: App, requests: readonly AuditRequest[]): Promise<AuditResults> {
  const { catalogue, rules } = await loadRulebook(app, app.db)
  const audits = await auditUsers(app, catalogue, {
    filterIds: requests.flatMap((request) =>
      'filterId' in request ? request.filterId : (rules.get(request.groupId)?.filterIds ?? []),
    ),
    userIds: requests.flatMap(({ userIds }) => userIds),
    facts: requests.some((request) => 'groupId' in request) ? ['groups'] : [],
  })

  return {
    ofFilter: audits.of,
    ofGroup(groupId, userId) {
      const rule = rules.get(groupId)
      const user = audits.subject(userId)
      if (!rule || !user) return undefined
      const filters = rule.filterIds.flatMap((filterId) => audits.of(filterId, userId) ?? [])
      const subject = { rule, user, results: filters }
      return { isMember: isMember(subject), outcome: verdict(subject), barrier: barrier(subject), filters }
    },
  }
}
