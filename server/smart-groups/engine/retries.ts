// A filter that gives no answer is asked again every few minutes, unless it cannot run at all: its plugin is absent, or
// its settings are not valid. Waiting cannot fix that. An edit or a restart can, and each has the groups evaluated.
import { getUnavailableReason, type FilterCatalogue } from '../../filter-engine/catalogue.ts'
import { getFilterDependencies } from '../../filter-engine/dependencies.ts'
import type { GetFilterResults } from '../../filter-engine/evaluator.ts'
import type { App } from '../../platform/app.ts'
import { reachable } from '../../platform/graph.ts'
import { createWork, deferWork } from './backlog-queue.ts'
import type { UserBatch } from './batches.ts'
import { loadFaults, recordFaults } from './faults.ts'
import { isInForce, loadRuleSet, type Rule } from './rules.ts'

const canRun = ({ filters }: FilterCatalogue, id: number): boolean => filters.get(id)?.problems.length === 0

/** Keeps those of a batch's undecided users for whom a filter that can run has given no answer. */
export async function listRetryableUserIds(
  rule: Rule,
  { catalogue, users }: UserBatch,
  getResults: GetFilterResults,
  unknownUserIds: readonly number[],
): Promise<readonly number[]> {
  const isRunnable = (id: number) => canRun(catalogue, id)
  if (unknownUserIds.length === 0 || rule.reads.filterIds.values().every(isRunnable)) return unknownUserIds

  const ranIds = reachable(rule.filterIds.filter(isRunnable), (id) =>
    (catalogue.filters.get(id)?.terms ?? []).filter(isRunnable),
  )
  const retryableIds = new Set<number>()
  for (const id of ranIds) {
    // An expression that only passes on the unknown result of such a term has not failed itself.
    const canAllTermsRun = getFilterDependencies(catalogue, [id]).filterIds.values().every(isRunnable)
    const results = await getResults(id)
    const positions = canAllTermsRun
      ? results.checks.flatMap((check, position) => (check === null ? position : []))
      : results.listUnanswered()
    for (const position of positions) retryableIds.add(Number(users[position]?.id))
  }
  return unknownUserIds.filter((userId) => retryableIds.has(userId))
}

/**
 * Compares the stored faults with the plugins that this server has. A filter that cannot run gets its fault at once,
 * because its groups now miss the changes of the facts that it needs. The groups of a filter that has a fault and can
 * run are evaluated. One that has timed out is left to its retries.
 */
export async function reviewFaults(app: App): Promise<void> {
  const [{ catalogue, rules }, faults] = await Promise.all([loadRuleSet(app, app.db), loadFaults(app)])
  const inForce = [...rules.values()].filter(isInForce)

  // A group that is joined by request and has no members runs no filter, so nothing would clear its fault.
  const emptyGroups = await app.db.tuples<[number]>(
    `SELECT group_id FROM smart_groups
     WHERE NOT is_auto AND NOT EXISTS (SELECT FROM memberships WHERE group_id = smart_groups.group_id)`,
  )
  const emptyIds = new Set(emptyGroups.flat())
  const unavailable = inForce
    .filter(({ id }) => !emptyIds.has(id))
    .flatMap(({ reads }) => [...reads.filterIds])
    .flatMap((id) => {
      const filter = catalogue.filters.get(id)
      const fault = filter && getUnavailableReason(filter)
      return fault ? [[id, { fault, milliseconds: 0, isHanging: false }] as const] : []
    })
  await recordFaults(app, faults, new Map(unavailable), false)

  const mayBeFixed = (id: number) => faults.get(id)?.isTimeout === false && canRun(catalogue, id)
  const due = inForce.filter(({ reads }) => reads.filterIds.values().some(mayBeFixed))
  await deferWork(app.db, createWork(due.map(({ id }) => [id, 'everyone'])), 'retry', app.now())
}
