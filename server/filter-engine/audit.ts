import type { Fact, FilterResult } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import type { FilterCatalogue, Filter } from './catalogue.ts'
import { dependenciesOf } from './dependencies.ts'
import { Evaluator } from './evaluator.ts'
import { FactLoader, type Subject } from './facts.ts'
import { readMessage, NO_ANSWER } from './run-filter.ts'

/** What a filter says about a user, and why. */
export interface FilterAudit extends FilterResult {
  readonly filter: Filter
  /** The audits of its terms. */
  parts(): FilterAudit[]
}

export interface FilterAudits {
  readonly getUser: (userId: number) => Subject | undefined
  /** Undefined if there is no such filter. */
  readonly getAudit: (filterId: number, userId: number) => FilterAudit | undefined
}

/** Runs each of the filters once over all of the users. `facts` are loaded beside those that the filters need. */
export async function auditUsers(
  app: App,
  catalogue: FilterCatalogue,
  wanted: { filterIds: Iterable<number>; userIds: Iterable<number>; facts: readonly Fact[] },
): Promise<FilterAudits> {
  const { filterIds, facts } = dependenciesOf(catalogue, wanted.filterIds)
  const users = await new FactLoader(app.db, catalogue, [...facts, ...wanted.facts]).load([
    ...new Set(wanted.userIds),
  ])
  const positions = new Map(users.map(({ id }, position) => [Number(id), position]))
  const resultsOf = new Evaluator(app, catalogue).batch(users)
  const results = new Map(
    await Promise.all([...filterIds].map(async (id) => [id, await resultsOf(id)] as const)),
  )

  function of(filterId: number, userId: number): FilterAudit | undefined {
    const filter = catalogue.filters.get(filterId)
    if (!filter) return undefined
    const result = results.get(filterId)?.[positions.get(userId) ?? -1] ?? NO_ANSWER
    const parts = () =>
      filter.problems.length > 0 ? [] : filter.terms.flatMap((term) => of(term, userId) ?? [])
    return { filter, check: result.check, message: readMessage(result), parts }
  }
  return { getAudit: of, getUser: (userId) => users[positions.get(userId) ?? -1] }
}
