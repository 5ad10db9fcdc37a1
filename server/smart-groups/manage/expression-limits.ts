// Limits filters that have other filters as terms. The limits apply when a filter is edited, and never when it runs.
import { sumBy } from 'es-toolkit'
import { getReferencedIds, type FilterCatalogue } from '../../filter-engine/catalogue.ts'
import { Refusal } from '../../platform/errors.ts'
import { reachable } from '../../platform/graph.ts'
import { limitProblem } from '../../platform/limits/errors.ts'
import type { Limits } from '../../platform/limits/settings.ts'

/** The filters after an edit, and a way to load them as they were before it. */
export interface FilterEdit {
  readonly catalogue: FilterCatalogue
  /** Absent if the edit only adds a filter. */
  readonly loadPrevious?: (() => Promise<FilterCatalogue>) | undefined
}

/** A term that is repeated is listed each time. */
const listTerms = ({ filters }: FilterCatalogue, id: number) =>
  getReferencedIds(filters.get(id)?.references ?? [], 'filter')

/** Returns a function that counts the terms of a filter at every depth, as if its expressions were written out. */
function createSizeCounter(catalogue: FilterCatalogue): (id: number) => number {
  const sizes = new Map<number, number>()
  return function count(id: number): number {
    const known = sizes.get(id)
    if (known !== undefined) return known
    // This ends a cycle, which is refused elsewhere.
    sizes.set(id, 0)
    const size = sumBy(listTerms(catalogue, id), (term) => 1 + count(term))
    sizes.set(id, size)
    return size
  }
}

const createTermCounter = (catalogue: FilterCatalogue) => (id: number) => listTerms(catalogue, id).length

/** Stops counting at `limit` + 1. */
function measureDepth(start: number, next: (id: number) => readonly number[], limit: number): number {
  let depth = 0
  for (let level = new Set(next(start)); level.size > 0 && depth <= limit; depth += 1) {
    level = new Set(level.values().flatMap(next))
  }
  return depth
}

/** Refuses a filter that is too deep or too large, or that makes an expression around it so. */
export async function assertExpressionLimits(
  limits: Limits,
  { catalogue, loadPrevious }: FilterEdit,
  filterId: number,
  field: string,
): Promise<void> {
  const { filters } = catalogue
  const getTerms = (id: number) => filters.get(id)?.terms ?? []
  if (getTerms(filterId).length === 0) return
  const uses = filters.values().flatMap(({ id, terms }) => terms.map((term) => ({ term, parentId: id })))
  const usesByTerm = Map.groupBy(uses, ({ term }) => term)
  const getParents = (id: number) => usesByTerm.get(id)?.map(({ parentId }) => parentId) ?? []

  const { expressionDepth } = limits
  const depth = sumBy([getTerms, getParents], (next) => measureDepth(filterId, next, expressionDepth))
  if (depth > expressionDepth) throw new Refusal(limitProblem(limits, 'expressionDepth', field))

  for (const [name, createCounter, ids] of [
    ['expressionTerms', createTermCounter, [filterId]],
    ['expressionSize', createSizeCounter, [...reachable([filterId], getParents)]],
  ] as const) {
    const count = createCounter(catalogue)
    const tooLarge = ids.filter((id) => count(id) > limits[name])
    if (tooLarge.length === 0) continue
    // A filter that was stored above the limit can still be edited, as long as it does not grow.
    const countPrevious = loadPrevious ? createCounter(await loadPrevious()) : () => 0
    if (tooLarge.some((id) => count(id) > countPrevious(id)))
      throw new Refusal(limitProblem(limits, name, field))
  }
}
