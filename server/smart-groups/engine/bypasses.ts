// A removal that bypasses the brake passes this on to the groups that depend on it. Its origin alone would not do, because
// origins are merged, and the news that led to the removal often concerns those groups too.
import { z } from 'zod'
import type { FilterCatalogue } from '../../filter-engine/catalogue.ts'
import { getFilterDependencies } from '../../filter-engine/dependencies.ts'
import type { TriggerEvent } from './affected-rules.ts'
import type { EvaluationInput } from './decide.ts'

const leftGroup = z.object({ groupId: z.string() })

/** Lists, by user id, the groups that users have just left by such a removal. */
export function findBypassedGroupIds(events: readonly TriggerEvent[]): Map<string, number[]> {
  const groupIds = new Map<string, number[]>()
  for (const { type, userId, origin, data } of events) {
    if (origin !== 'admin' || type !== 'membership_changed' || !Object.hasOwn(Object(data), 'bypassesBrake'))
      continue
    const key = String(userId)
    groupIds.set(key, [...(groupIds.get(key) ?? []), Number(leftGroup.parse(data).groupId)])
  }
  return groupIds
}

/** Sets `bypassesBrake` on the results of the filters that read one of these groups. */
export function inheritBypass(
  input: EvaluationInput,
  catalogue: FilterCatalogue,
  leftGroupIds: readonly number[] | undefined,
): EvaluationInput {
  if (!leftGroupIds) return input
  const results = input.results.map((result, position) => {
    const { anyGroup, groupIds } = getFilterDependencies(
      catalogue,
      input.rule.filterIds.slice(position, position + 1),
    )
    const readsLeftGroup = anyGroup || leftGroupIds.some((id) => groupIds.has(id))
    return readsLeftGroup ? { check: result.check, message: result.message, bypassesBrake: true } : result
  })
  return { ...input, results }
}
