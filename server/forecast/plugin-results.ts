// A plugin's own tables are rolled back with the rehearsal, so its filters must be asked before that.
import { Evaluator, type AssumedResults } from '../filter-engine/evaluator.ts'
import type { UserFacts } from '../filter-engine/facts.ts'
import type { UserResult } from '../filter-engine/results.ts'
import type { App } from '../platform/app.ts'
import type { NewEvent } from '../platform/events/catalogue.ts'
import type { RuleSet } from '../smart-groups/engine/rules.ts'

/** Runs the filters of the plugins that have reported a change, for the users whom they have named. */
export async function rehearsePluginFilters(
  app: App,
  { catalogue, rules }: RuleSet,
  events: readonly NewEvent[],
  touched: ReadonlyMap<string, UserFacts | undefined>,
): Promise<AssumedResults> {
  const reports = events.flatMap((event) =>
    event.type === 'plugin_data_changed' ? { ...event.data, userId: String(event.userId) } : [],
  )
  const reportsByPlugin = Map.groupBy(reports, ({ pluginId }) => pluginId)
  const assumed = new Map<number, Map<string, UserResult>>()
  for (const filterId of new Set(rules.values().flatMap(({ reads }) => reads.filterIds))) {
    const own = reportsByPlugin.get(catalogue.filters.get(filterId)?.implementation?.plugin.id ?? '')
    if (!own) continue
    const users = [...new Set(own.map(({ userId }) => userId))].flatMap((id) => touched.get(id) ?? [])
    const results = await new Evaluator(app, catalogue).batch(users)(filterId)
    await results.loadMessages()
    assumed.set(filterId, new Map(users.map(({ id }, position) => [id, results.get(position)])))
  }
  return assumed
}

/** Joins the results of the slices of one rehearsal. */
export function mergeAssumedResults(parts: readonly AssumedResults[]): AssumedResults {
  const merged = new Map<number, ReadonlyMap<string, UserResult>>()
  for (const [filterId, byUser] of parts.flatMap((part) => [...part]))
    merged.set(filterId, new Map([...(merged.get(filterId) ?? []), ...byUser]))
  return merged
}
