import type { FilterContext, FilterResult } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import { errorMessage } from '../platform/errors.ts'
import { getUnavailableReason, type FilterCatalogue, type LoadedFilter } from './catalogue.ts'
import type { UserFacts } from './facts.ts'
import { CheckedResult, runFilter, NO_ANSWER } from './run-filter.ts'

export type Outcome = 'PASS' | 'FAIL' | 'UNKNOWN'

export const toOutcome = ({ check }: FilterResult): Outcome =>
  check === null ? 'UNKNOWN' : check ? 'PASS' : 'FAIL'

/** A filter's total time and first fault, over all the batches of an evaluator. */
export interface FilterStats {
  milliseconds: number
  fault?: string | undefined
  isHanging: boolean
}

/** Returns a filter's result for each user of a batch, in their order. Each filter runs only once. */
export type GetFilterResults = (filterId: number) => Promise<readonly FilterResult[]>

/** All filters are run through this class, so that audits, previews, join checks and runs cannot disagree. */
export class Evaluator {
  readonly stats = new Map<number, FilterStats>()
  readonly #app: App
  readonly #catalogue: FilterCatalogue

  constructor(app: App, catalogue: FilterCatalogue) {
    this.#app = app
    this.#catalogue = catalogue
  }

  batch(users: readonly UserFacts[]): GetFilterResults {
    const started = new Map<number, Promise<readonly FilterResult[]>>()
    let positions: Map<string, number> | undefined
    const getPosition = (userId: string) =>
      (positions ??= new Map(users.map(({ id }, position) => [id, position]))).get(userId)

    const getResults: GetFilterResults = (filterId) => {
      const results = started.get(filterId) ?? this.#run(filterId, users, getResults, getPosition)
      started.set(filterId, results)
      return results
    }
    return getResults
  }

  async #run(
    filterId: number,
    users: readonly UserFacts[],
    getResults: GetFilterResults,
    getPosition: (userId: string) => number | undefined,
  ): Promise<readonly FilterResult[]> {
    const stats = this.stats.get(filterId) ?? { milliseconds: 0, isHanging: false }
    this.stats.set(filterId, stats)

    const filter = this.#catalogue.filters.get(filterId)
    const unavailableReason = filter ? getUnavailableReason(filter) : 'The filter has been deleted.'
    if (!filter?.implementation || unavailableReason) {
      stats.fault = unavailableReason
      const unknown = { check: null, message: unavailableReason ?? '' }
      return users.map(() => unknown)
    }
    if (stats.isHanging || users.length === 0) return users.map(() => NO_ANSWER)

    const resultOf = await this.#runTerms(filter, getResults, getPosition)
    const start = performance.now()
    const { results, fault, isHanging } = await runFilter(
      { app: this.#app, filter, kind: filter.implementation, resultOf },
      users,
    )
    stats.milliseconds += performance.now() - start
    stats.isHanging = isHanging
    if (fault !== undefined && stats.fault === undefined) {
      stats.fault = errorMessage(fault)
      this.#app.log.warn({ err: fault, filter: filter.name, kind: filter.kind }, 'A filter failed')
    }
    return results
  }

  async #runTerms(
    filter: LoadedFilter,
    getResults: GetFilterResults,
    getPosition: (userId: string) => number | undefined,
  ): Promise<FilterContext['resultOf']> {
    const runTerm = async (id: number) =>
      [
        String(id),
        { name: this.#catalogue.filters.get(id)?.name ?? '', results: await getResults(id) },
      ] as const
    const terms = new Map(await Promise.all(filter.terms.map(runTerm)))

    return (termId, userId) => {
      const found = terms.get(termId)
      if (!found) throw new Error(`The settings do not name the filter ${termId} with ref.filter()`)
      const result = found.results[getPosition(userId) ?? -1]
      if (!result) throw new Error(`The user ${userId} is not in this batch`)
      return result instanceof CheckedResult ? result : { ...result, filterName: found.name }
    }
  }
}
