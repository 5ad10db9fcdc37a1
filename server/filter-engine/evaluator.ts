import type { FilterContext } from '@muster-auth/sdk'
import type { App } from '../platform/app.ts'
import { errorMessage } from '../platform/errors.ts'
import { formatMessage, translatable } from '../platform/message.ts'
import { getUnavailableReason, type FilterCatalogue, type LoadedFilter } from './catalogue.ts'
import type { UserFacts } from './facts.ts'
import { FilterResults, type UserResult } from './results.ts'
import { runFilter } from './run-filter.ts'

export type Outcome = 'PASS' | 'FAIL' | 'UNKNOWN'

export const toOutcome = ({ check }: UserResult): Outcome =>
  check === null ? 'UNKNOWN' : check ? 'PASS' : 'FAIL'

/** A filter's total time and first fault, over all the batches of an evaluator. */
export interface FilterStats {
  milliseconds: number
  fault?: string | undefined
  isHanging: boolean
}

/** Returns a filter's result for each user of a batch, in their order. Each filter runs only once. */
export type GetFilterResults = (filterId: number) => Promise<FilterResults>

/** Results that count in place of what the filters would say, by the id of the filter and then of the user. */
export type AssumedResults = ReadonlyMap<number, ReadonlyMap<string, UserResult>>

/** All filters are run through this class, so that audits, previews, join checks and runs cannot disagree. */
export class Evaluator {
  readonly stats = new Map<number, FilterStats>()
  readonly #app: App
  readonly #catalogue: FilterCatalogue
  readonly #assumed: AssumedResults | undefined

  constructor(app: App, catalogue: FilterCatalogue, assumed?: AssumedResults) {
    this.#assumed = assumed
    this.#app = app
    this.#catalogue = catalogue
  }

  batch(users: readonly UserFacts[]): GetFilterResults {
    const started = new Map<number, Promise<FilterResults>>()
    let positions: Map<string, number> | undefined
    let last = 0
    // Filters mostly go through the users in order, which makes a look-up unnecessary.
    function getPosition(userId: string): number | undefined {
      if (users[last]?.id === userId) return last
      const next = (last + 1) % users.length
      if (users[next]?.id === userId) return (last = next)
      return (positions ??= new Map(users.map(({ id }, position) => [id, position]))).get(userId)
    }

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
  ): Promise<FilterResults> {
    const stats = this.stats.get(filterId) ?? { milliseconds: 0, isHanging: false }
    this.stats.set(filterId, stats)

    const filter = this.#catalogue.filters.get(filterId)
    const unavailableReason = filter
      ? getUnavailableReason(filter)
      : translatable('The filter has been deleted.')
    if (!filter?.implementation || unavailableReason) {
      const message = unavailableReason ?? ''
      stats.fault = formatMessage(message)
      return new FilterResults(filter?.name ?? '', users.length, { message })
    }
    if (stats.isHanging || users.length === 0) return new FilterResults(filter.name, users.length)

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
    for (const term of filter.terms)
      for (const position of (await getResults(term)).bypassing) results.bypassing.add(position)
    for (const [userId, result] of this.#assumed?.get(filterId) ?? []) {
      const position = getPosition(userId)
      if (position === undefined) continue
      results.bypassing.delete(position)
      results.withheld.delete(position)
      results.set(position, result)
    }
    return results
  }

  async #runTerms(
    filter: LoadedFilter,
    getResults: GetFilterResults,
    getPosition: (userId: string) => number | undefined,
  ): Promise<FilterContext['resultOf']> {
    const terms = new Map(
      await Promise.all(filter.terms.map(async (id) => [String(id), await getResults(id)] as const)),
    )

    return (termId, userId) => {
      const results = terms.get(termId)
      if (!results) throw new Error(`The settings do not name the filter ${termId} with ref.filter()`)
      const position = getPosition(userId)
      if (position === undefined) throw new Error(`The user ${userId} is not in this batch`)
      return results.getNamed(position)
    }
  }
}
