import type { App } from '../../platform/app.ts'
import type { Db } from '../../platform/database/client.ts'
import { SECOND } from '../../platform/time.ts'
import { selectServiceAccounts, type ServiceAccountRow } from '../accounts/rows.ts'
import { findServicePause, type ServiceCallContext } from '../calls.ts'
import { SERVICES_ACTOR } from '../desired-state/update.ts'

/** Results are recorded at least this often, so a crash repeats little and a user's own action waits little. */
const ROUND_MS = SECOND
/** A service that answers faster than this is not held up by a query between every two calls. */
const RECHECK_MS = 5

/** A service's worker, for as long as its server holds the lock. */
export interface Shift extends ServiceCallContext {
  readonly stop: AbortSignal
  readonly lockLost: AbortSignal
}

/** One turn of a service's worker: some accounts, all for removal or all active. */
export interface SyncBatch extends Shift {
  readonly rows: readonly ServiceAccountRow[]
  /** Asked before each call. Once it says no, the rest waits for another round. */
  canCall(): Promise<boolean>
}

const DUE = 'service_id = $1 AND next_attempt_at <= $2 AND (leased_until IS NULL OR leased_until <= $2)'

/** The accounts that are next: removals if any are due, and those that have waited longest first. */
export async function listDueAccounts(
  app: App,
  db: Db,
  serviceId: string,
  limit: number,
): Promise<ServiceAccountRow[]> {
  const rows = await selectServiceAccounts(
    db,
    `${DUE} ORDER BY phase = 'active', next_attempt_at, user_id LIMIT $3`,
    [serviceId, app.now(), limit],
  )
  const removals = rows.filter(({ phase }) => phase !== 'active')
  return removals.length > 0 ? removals : rows
}

/** Takes the accounts that are next, which keeps their users' own actions waiting until the round is recorded. */
export async function beginRound(shift: Shift, limit: number): Promise<SyncBatch> {
  const { app, service, stop, lockLost } = shift
  const rows = await app.change(SERVICES_ACTOR, async (change) => {
    const due = await listDueAccounts(app, change, service.id, limit)
    await change.query(
      'UPDATE service_accounts SET is_syncing = true WHERE service_id = $1 AND user_id = ANY($2)',
      [service.id, due.map(({ userId }) => userId)],
    )
    return due
  })

  async function mustYield(): Promise<boolean> {
    if (await findServicePause(app, service.id)) return true
    if (rows[0]?.phase !== 'active') return false
    const [next] = await listDueAccounts(app, app.db, service.id, 1)
    return next !== undefined && next.phase !== 'active'
  }

  // Real time: this is about how long the work takes, not about what time it is.
  const began = performance.now()
  let checked = -Infinity
  let isOver = false
  return {
    ...shift,
    rows,
    async canCall() {
      const time = performance.now()
      isOver ||= stop.aborted || lockLost.aborted || time - began > ROUND_MS
      if (!isOver && time - checked > RECHECK_MS) {
        isOver = await mustYield()
        checked = performance.now()
      }
      return !isOver
    },
  }
}
