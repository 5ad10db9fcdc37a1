import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { LATEST_EVENT_ID_SQL } from '../../platform/events/log.ts'
import { MINUTE } from '../../platform/time.ts'
import { compareWithExport, type Comparison } from './compare.ts'

/** A filter's answer can also change by time alone. */
const MAX_AGE_MS = 5 * MINUTE

/** Whatever changes a comparison leaves an event, except for turning renaming on or off. */
const VERSION_SQL = `SELECT concat((${LATEST_EVENT_ID_SQL}), ARRAY(SELECT service_id FROM disabled_renamings ORDER BY 1))`

/**
 * Comparing 10,000 users takes seconds, so paging and searching use the latest result for as long as it is true. The
 * result is the same for every superuser. Several apps can share a schema, so each has its own.
 */
export function createComparisonLoader(): (app: App, actor: Actor) => Promise<Comparison> {
  const latest = new WeakMap<App, { version: string; expiresAt: number; comparison: Comparison }>()
  return async (app, actor) => {
    const now = app.now().getTime()
    const [[version] = ['']] = await app.db.tuples<[string]>(VERSION_SQL)
    const kept = latest.get(app)
    if (kept?.version === version && now < kept.expiresAt) return kept.comparison
    const comparison = await compareWithExport(app, actor)
    latest.set(app, { version, expiresAt: now + MAX_AGE_MS, comparison })
    return comparison
  }
}
