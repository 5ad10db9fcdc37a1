import { isEmptyObject, once } from 'es-toolkit'
import { auditUsers, type FilterAudits, type FilterAudit } from '../filter-engine/audit.ts'
import type { Outcome } from '../filter-engine/evaluator.ts'
import type { App } from '../platform/app.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import type { TranslatableText } from '../platform/message.ts'
import { takeWindow, type PageWindow } from '../platform/page-window.ts'
import { findBarrier, isMember, getJoinOutcome } from './engine/decide.ts'
import { evaluateUsers } from './engine/evaluate.ts'
import { loadRuleSet } from './engine/rules.ts'

/** Whether a user passes a smart group's requirements, and why. */
export interface GroupAudit {
  readonly isMember: boolean
  readonly outcome: Outcome
  readonly barrier: TranslatableText | undefined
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

/** Finds the users who have a wanted outcome. A page and the count share one evaluation of each user. */
export async function searchByOutcome(
  app: App,
  wanted: {
    groupId: number
    audience: Prisma.UserWhereInput
    search: Prisma.UserSearchWhereInput | undefined
    outcomes: readonly Outcome[]
  },
) {
  const { groupId, audience, search, outcomes } = wanted
  const ruleSet = await loadRuleSet(app, app.db)
  const rule = ruleSet.rules.get(groupId)
  const listed =
    !search && isEmptyObject(audience)
      ? undefined
      : await app.db.prisma.user.findMany({
          where: { ...audience, search },
          select: { id: true },
          orderBy: { id: 'asc' },
        })
  const users = listed ? new Set(listed.map(({ id }) => id)) : 'everyone'

  async function* findAfter(after: number, through = Infinity): AsyncGenerator<number[], undefined> {
    for await (const inputs of rule
      ? evaluateUsers(app, ruleSet, rule, users, { after, needsMessages: false })
      : []) {
      const ids = inputs
        .filter((input) => outcomes.includes(getJoinOutcome(input)))
        .map(({ user }) => Number(user.id))
      yield ids.filter((id) => id <= through)
      if (Number(inputs.at(-1)?.user.id) >= through) return
    }
  }

  const found: number[] = []
  let start = 0
  let remaining = findAfter(0)
  async function findUntil(count: number, lastId = Infinity): Promise<void> {
    while (found.length < count && (found.at(-1) ?? 0) < lastId) {
      const { value: ids } = await remaining.next()
      if (!ids) return
      found.push(...ids)
    }
  }

  return {
    /** It stops at `before`, or forwards as soon as it has enough. It may be called once, before `count`. */
    async findPage(window: PageWindow<number>): Promise<number[]> {
      remaining = findAfter((start = window.after ?? 0))
      await findUntil(window.isBackward ? Infinity : window.take, window.before)
      return takeWindow(found, window, (id) => id)
    },
    count: once(async () => {
      await findUntil(Infinity)
      let count = found.length
      for await (const ids of start > 0 ? findAfter(0, start) : []) count += ids.length
      return count
    }),
  }
}
