import type { FilterStats } from '../../filter-engine/evaluator.ts'
import type { App } from '../../platform/app.ts'
import type { FilterFault } from '../../platform/database/generated/client.ts'
import { toStorableJson } from '../../platform/database/json.ts'

const MAX_MESSAGE_LENGTH = 1000

/** The known faults, by filter id. */
export type FilterFaults = ReadonlyMap<number, FilterFault>

export async function loadFaults({ db }: App): Promise<FilterFaults> {
  const faults = await db.prepared.query<FilterFault>(
    'SELECT filter_id AS "filterId", message, is_timeout AS "isTimeout", since FROM filter_faults',
  )
  return new Map(faults.map((fault) => [fault.filterId, fault]))
}

/**
 * Updates the stored faults from the stats of an evaluation. A filter may fail only for some users, so it
 * counts as fixed only after a thorough evaluation, which covers everyone or all the users whom the filter
 * left unknown.
 */
export async function recordFaults(
  app: App,
  known: FilterFaults,
  filters: ReadonlyMap<number, FilterStats>,
  canClearFaults: boolean,
): Promise<void> {
  const faults = [...filters].flatMap(([id, { fault, milliseconds }]) => {
    if (fault === undefined) return []
    const message = fault.slice(0, MAX_MESSAGE_LENGTH)
    if (known.get(id)?.message === message) return []
    return { id, message, isTimeout: milliseconds >= app.config.filters.timeoutMs }
  })
  if (faults.length > 0) {
    await app.db.query(
      `INSERT INTO filter_faults (filter_id, message, is_timeout, since)
       SELECT id, message, "isTimeout", $2
       FROM json_to_recordset($1) AS fault(id int, message text, "isTimeout" boolean) JOIN filters USING (id)
       ORDER BY id FOR KEY SHARE OF filters
       ON CONFLICT (filter_id) DO UPDATE SET message = excluded.message, is_timeout = excluded.is_timeout`,
      [toStorableJson(faults), app.now()],
    )
  }

  const fixedIds = [...known.keys()].filter((id) => filters.has(id) && filters.get(id)?.fault === undefined)
  if (canClearFaults && fixedIds.length > 0) {
    await app.db.prisma.filterFault.deleteMany({ where: { filterId: { in: fixedIds } } })
  }
}
