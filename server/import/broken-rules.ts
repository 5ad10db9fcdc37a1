// Notes the filters that are unavailable, and everything that cannot work without them.
import { getUnavailableReason } from '../filter-engine/catalogue.ts'
import { getFilterDependencies } from '../filter-engine/dependencies.ts'
import { reachable } from '../platform/graph.ts'
import type { RuleSet } from '../smart-groups/engine/rules.ts'
import type { ImportContext } from './context.ts'
import { formatShortList } from './errors.ts'

/** Returns the names of the unavailable filters of each smart group that has any, by the group's id. */
export function noteBrokenRules(
  { report, filterFaults }: ImportContext,
  { catalogue, rules }: RuleSet,
): Map<number, string[]> {
  const listUnavailable = (ids: Iterable<number>) =>
    [...ids].flatMap((id) => {
      const filter = catalogue.filters.get(id)
      return filter && filter.problems.length > 0 ? filter.name : []
    })

  for (const filter of catalogue.filters.values()) {
    const reason = getUnavailableReason(filter)
    if (reason) {
      report.addNotes('unavailable_filters', [`${filter.name}: ${filterFaults.get(filter.id) ?? reason}`])
      continue
    }
    const names = listUnavailable(getFilterDependencies(catalogue, filter.terms).filterIds)
    if (names.length > 0)
      report.addNotes('dependent_filters', [`${filter.name}: needs ${formatShortList(names)}`])
  }

  const blocked = new Map<number, string[]>()
  for (const { id, name, reads } of rules.values()) {
    const names = listUnavailable(reads.filterIds)
    if (names.length === 0) continue
    blocked.set(id, names)
    report.addNotes('blocked_groups', [`${name}: needs ${formatShortList(names)}`])
  }

  const listReaders = (groupId: number) =>
    rules.values().flatMap(({ id, reads }) => (reads.groupIds.has(groupId) ? [id] : []))
  const dependent = [...reachable(blocked.keys(), listReaders).difference(blocked)]
  report.addNotes(
    'dependent_groups',
    dependent.flatMap((id) => rules.get(id)?.name ?? []),
  )
  return blocked
}
