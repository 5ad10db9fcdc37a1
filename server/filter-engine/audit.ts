import type { Awaitable, Fact } from '@muster-auth/sdk'
import { memoize, once } from 'es-toolkit'
import type { App } from '../platform/app.ts'
import type { FilterCatalogue, LoadedFilter } from './catalogue.ts'
import { getFilterDependencies } from './dependencies.ts'
import { Evaluator } from './evaluator.ts'
import { FactLoader, type UserFacts } from './facts.ts'
import { createFixLoader } from './fixes.ts'
import type { ResultFix } from './read-fix.ts'
import type { UserResult } from './results.ts'

/** A result that has just been worked out, so that its fixes can be read. They are for its user alone. */
export interface FixableResult {
  readonly userId: number
  readonly loadFixes: () => Promise<ResultFix[]>
}

/** What a filter says about a user, and why. */
export interface FilterAudit extends UserResult, FixableResult {
  readonly filter: LoadedFilter
  /** Returns the audits of the filter's terms. */
  parts(): Awaitable<FilterAudit[]>
}

export interface FilterAudits {
  readonly getUser: (userId: number) => UserFacts | undefined
  /** Returns undefined if there is no such filter. */
  readonly getAudit: (filterId: number, userId: number) => FilterAudit | undefined
}

/** Runs each filter once for all the users. It also loads `facts`, even if no filter needs them. */
export async function auditUsers(
  app: App,
  catalogue: FilterCatalogue,
  wanted: { filterIds: readonly number[]; userIds: Iterable<number>; facts: readonly Fact[] },
): Promise<FilterAudits> {
  const { filterIds, facts } = getFilterDependencies(catalogue, wanted.filterIds)
  const users = await new FactLoader(app.db, catalogue, [...facts, ...wanted.facts]).load([
    ...new Set(wanted.userIds),
  ])
  const positions = new Map(users.map(({ id }, position) => [Number(id), position]))
  const getResults = new Evaluator(app, catalogue).batch(users)
  const results = new Map(
    await Promise.all([...filterIds].map(async (id) => [id, await getResults(id)] as const)),
  )
  const loadMessages = (ids: Iterable<number>) =>
    Promise.all([...new Set(ids)].map(async (id) => results.get(id)?.loadMessages()))
  const loadTermMessages = once(() => loadMessages(filterIds))
  await loadMessages(wanted.filterIds)
  const getFixLoader = memoize((position: number) => {
    const user = users[position]
    return user && createFixLoader({ app, catalogue, results, user, position })
  })

  function getAudit(filterId: number, userId: number): FilterAudit | undefined {
    const filter = catalogue.filters.get(filterId)
    const position = positions.get(userId) ?? -1
    const result = results.get(filterId)?.get(position)
    if (!filter || !result) return undefined
    const parts = () =>
      filter.problems.length > 0 || filter.terms.length === 0
        ? []
        : loadTermMessages().then(() => filter.terms.flatMap((term) => getAudit(term, userId) ?? []))
    const loadFixes = async () => getFixLoader(position)?.(filterId) ?? []
    return { filter, userId, check: result.check, message: result.message, parts, loadFixes }
  }
  return { getAudit, getUser: (userId) => users[positions.get(userId) ?? -1] }
}
