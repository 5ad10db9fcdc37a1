import { recordRuleEdit } from '../../brake/replaced-rules.ts'
import type { Change } from '../../platform/change.ts'
import { loadRuleSet } from '../engine/rules.ts'

/** Loads what decides who passes each smart group. Names, notices and grace periods are not part of that. */
async function loadCriteria(change: Change): Promise<Map<number, unknown>> {
  const { rules, catalogue } = await loadRuleSet(change.app, change)
  // The parsed settings have their defaults, so a default that is spelt out makes no difference.
  const describeFilter = (id: number) => [
    id,
    catalogue.filters.get(id)?.kind,
    catalogue.filters.get(id)?.settings,
  ]
  const sort = (ids: Iterable<number>) => [...ids].toSorted((a, b) => a - b)
  return new Map(
    rules
      .values()
      .map(({ id, requiresMain, filterIds, reads }) => [
        id,
        [requiresMain, sort(filterIds), sort(reads.filterIds).map(describeFilter)],
      ]),
  )
}

/** Runs an edit of filters or smart groups, and tells the brake which rules it has replaced. */
export async function editRules<Result>(change: Change, edit: () => Promise<Result>): Promise<Result> {
  const before = await loadCriteria(change)
  const result = await edit()
  for (const [id, after] of await loadCriteria(change)) {
    if (before.has(id)) await recordRuleEdit(change, `group:${id}`, before.get(id), after)
  }
  return result
}
