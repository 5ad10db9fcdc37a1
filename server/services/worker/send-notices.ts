import { findBulkEventIds } from '../../notifications/bulk.ts'
import type { App } from '../../platform/app.ts'
import { toStorableJson } from '../../platform/database/json.ts'
import { isEvent } from '../../platform/events/catalogue.ts'
import type { Reader } from '../../platform/events/readers.ts'
import { addMilliseconds, DAY } from '../../platform/time.ts'
import { findLastMutedEventId } from '../../platform/trial.ts'
import {
  findServiceAccount,
  isActive,
  listDueAccounts,
  SERVICES_ACTOR,
  toPluginAccount,
} from '../accounts/rows.ts'
import { getNextAttemptTime, needsPassword } from '../accounts/tasks.ts'
import { loadManagedGroups } from '../desired-state/compute.ts'
import { callServiceHook, findServicePause, logServiceFailures } from '../hook-calls.ts'
import { listInstalledServices, type Service } from '../registry.ts'

/** These attempts take about an hour and a half. The notice is then dropped, but the notification stays in Muster. */
const MAX_ATTEMPTS = 18
/** A pause uses up no attempts, so without this limit a long pause would end in a flood of old news. */
const MAX_WAIT_MS = 7 * DAY

/** Queues each notification as a notice for the user's active accounts on the services that have a `notify` hook. */
export const serviceNoticeReader = (app: App): Reader => ({
  name: 'services/notices',
  types: ['notified'],
  batchSize: 1000,
  waitsForWholeEdits: true,
  async handle(events) {
    const serviceIds = listInstalledServices(app).flatMap(({ id, definition }) =>
      definition.notify ? id : [],
    )
    if (serviceIds.length === 0) return
    const notices = events.flatMap((event) =>
      isEvent(event, 'notified') ? { ...event.data, id: event.id, userId: event.userId } : [],
    )
    const bulkIds = await findBulkEventIds(app.db, events)
    await app.change(SERVICES_ACTOR, async (change) => {
      await change.query(
        `INSERT INTO service_notices (service_id, event_id, user_id, title, message, next_attempt_at)
         SELECT service_id, id, user_id, title, message, $3
         FROM json_to_recordset($1) AS notice(id bigint, "userId" int, title text, message text)
         JOIN service_accounts ON user_id = "userId" AND service_id = ANY($2) AND phase = 'active'
         ON CONFLICT DO NOTHING`,
        [toStorableJson(notices), serviceIds, change.now],
      )
      if (bulkIds.length === 0) return
      await change.query(
        'UPDATE service_notices SET is_bulk = true WHERE service_id = ANY($1) AND event_id = ANY($2) AND NOT is_bulk',
        [serviceIds, bulkIds],
      )
    })
  },
})

/**
 * Sends the oldest notice that is due, unless a removal is due or the service is paused. Returns whether it
 * handled a notice.
 */
export async function sendNextNotice(app: App, service: Service, stop: AbortSignal): Promise<boolean> {
  const { serviceNotice } = app.db.prisma
  const notice = await serviceNotice.findFirst({
    where: { serviceId: service.id, nextAttemptAt: { lte: app.now() } },
    orderBy: { eventId: 'asc' },
  })
  if (!notice) return false
  const { head } = app.feed
  const lastMutedId = await findLastMutedEventId(app.db)
  if (notice.eventId <= lastMutedId) {
    // The trial may have ended by now, so the notices of newer events stay.
    const eventId = { lte: Math.min(lastMutedId, head) }
    await serviceNotice.deleteMany({ where: { serviceId: service.id, eventId } })
    return true
  }
  const [nextAccount] = await listDueAccounts(app, app.db, service.id, 1)
  if (nextAccount && !isActive(nextAccount)) return false

  const { serviceId, eventId, userId, title, message, isBulk, attempts } = notice
  const where = { serviceId, eventId }
  const row = await findServiceAccount(app.db, serviceId, userId)
  if (notice.nextAttemptAt < addMilliseconds(app.now(), -MAX_WAIT_MS)) {
    app.log.warn({ service: serviceId, userId }, 'A notice was dropped, because it had waited for a week')
  } else if (row && isActive(row) && !needsPassword(service, row)) {
    const callContext = { app, service, stop, onlyNotices: true, managed: await loadManagedGroups(app.db) }
    if (await findServicePause(app, serviceId, true)) return false
    const result = await callServiceHook(callContext, (context) =>
      service.definition.notify?.(toPluginAccount(row), { title, message, isBulk }, context),
    )
    logServiceFailures(callContext, [result])
    if (result.kind === 'postponed') return true
    if (result.kind === 'failed' && attempts + 1 < MAX_ATTEMPTS) {
      const data = { attempts: attempts + 1, nextAttemptAt: getNextAttemptTime(app.now(), attempts) }
      await serviceNotice.updateMany({ where, data })
      return true
    }
  }
  await serviceNotice.deleteMany({ where })
  return true
}
