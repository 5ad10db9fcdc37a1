// Notices when a service as a whole is paused, fails or works again. A pause ends without any write, so this polls.
import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import type { ServiceStatus } from '../platform/events/actions.ts'
import { SECOND } from '../platform/time.ts'
import { SERVICES_ACTOR } from './accounts/rows.ts'
import { listInstalledServices } from './registry.ts'

const POLL_MS = 2 * SECOND

const CHANGED_STATUSES_SQL = `
  SELECT id, actual FROM unnest($1::text[]) id
    LEFT JOIN service_statuses reported ON reported.service_id = id,
    LATERAL (SELECT CASE
      WHEN EXISTS (SELECT FROM service_pauses WHERE service_id = id AND ends_at > $2 AND NOT only_notices) THEN 'paused'
      WHEN (SELECT min(user_id) FROM service_accounts WHERE service_id = id AND attempts > 0) > 0 THEN 'failing'
      ELSE 'working' END AS actual) present
  WHERE actual <> coalesce(reported.status, 'working')`

async function reportChangedStatuses(app: App, serviceIds: readonly string[]): Promise<void> {
  const listChanged = (db: Db) =>
    db.prepared.tuples<[serviceId: string, status: ServiceStatus]>(CHANGED_STATUSES_SQL, [
      serviceIds,
      app.now(),
    ])
  if ((await listChanged(app.db)).length === 0) return
  // The list is read again under the lock, so that only one of several servers reports a change.
  await app.change(SERVICES_ACTOR, async (change) => {
    for (const [serviceId, status] of await listChanged(change)) {
      await change.prisma.serviceStatus.upsert({
        where: { serviceId },
        create: { serviceId, status },
        update: { status },
      })
      change.emit({ type: 'service_status_changed', data: { serviceId, status } })
    }
  })
}

export async function watchServiceStatuses(app: App, stop: AbortSignal): Promise<void> {
  const serviceIds = listInstalledServices(app).map(({ id }) => id)
  if (serviceIds.length === 0) return
  await app.poller.run(POLL_MS, stop, () =>
    reportChangedStatuses(app, serviceIds).catch((error: unknown) => {
      if (!stop.aborted) app.log.warn({ err: error }, 'Cannot check the status of the services')
    }),
  )
}
