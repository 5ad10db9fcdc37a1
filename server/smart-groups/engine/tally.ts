import type { FilterStats } from '../../filter-engine/evaluator.ts'
import type { Rule, RuleSet } from './rules.ts'

/** How a filter fared, in a form that outlives the filter. */
export interface FilterRun {
  readonly filterId: string
  readonly filterName: string
  readonly milliseconds: number
  readonly fault?: string | undefined
}

/** What settling did in one group. */
export interface RunStats {
  readonly rule: Rule
  checked: number
  added: number
  removed: number
  held: number
  unknown: number
  /** False if its filters were too slow, and it was left to the backlog. */
  isFinished: boolean
  /** Groups that are judged together share their time, and that of the filters they have in common. */
  milliseconds: number
  filters: FilterRun[]
}

export const createRunStats = (rule: Rule): RunStats => ({
  rule,
  checked: 0,
  added: 0,
  removed: 0,
  held: 0,
  unknown: 0,
  isFinished: true,
  milliseconds: 0,
  filters: [],
})

export const filterRunsOf = (
  { catalogue }: RuleSet,
  { reads }: Rule,
  stats: ReadonlyMap<number, FilterStats>,
): FilterRun[] =>
  [...reads.filterIds].map((id) => ({
    filterId: String(id),
    filterName: catalogue.filters.get(id)?.name ?? '',
    milliseconds: stats.get(id)?.milliseconds ?? 0,
    fault: stats.get(id)?.fault,
  }))
