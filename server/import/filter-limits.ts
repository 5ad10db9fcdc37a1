// Expressions and smart groups can share filters, so a small export can describe rules that are too deep or too
// large to evaluate.
import { sumBy } from 'es-toolkit'
import { reachable } from '../platform/graph.ts'
import { createLimitedSum, IMPORT_LIMITS, refuseOverLimit } from './limits.ts'
import { describeExportRow, type ExportRow } from './read-export.ts'

interface MeasuredFilter {
  readonly row: ExportRow<unknown>
  readonly length: number
  readonly terms: readonly number[]
}

export function assertRulesWithinLimits(
  filters: ReadonlyMap<number, MeasuredFilter>,
  smartGroups: readonly { row: ExportRow<unknown>; filterIds: readonly number[] }[],
): void {
  const { expressionFilters, usedFiltersLength } = IMPORT_LIMITS
  const addLength = createLimitedSum(
    usedFiltersLength,
    'characters in filters, counted once for each expression and smart group that uses them',
  )

  function countUsedFilters(row: ExportRow<unknown>, ids: readonly number[]): number {
    const used = [...reachable(ids, (id) => filters.get(id)?.terms ?? [])]
    addLength(
      sumBy(used, (id) => filters.get(id)?.length ?? 0),
      () => describeExportRow(row),
    )
    return used.length
  }

  for (const { row, terms } of filters.values()) {
    if (countUsedFilters(row, terms) > expressionFilters)
      refuseOverLimit(describeExportRow(row), expressionFilters, 'filters in an expression, at any depth')
  }
  for (const { row, filterIds } of smartGroups) countUsedFilters(row, filterIds)
}
