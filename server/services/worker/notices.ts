import type { App } from '../../platform/app.ts'
import { toStorableJson } from '../../platform/database/json.ts'
import { isEvent } from '../../platform/events/catalogue.ts'
import type { Reader } from '../../platform/events/readers.ts'
import { accountOf, isActive, toPluginAccount } from '../accounts/rows.ts'
import { backOff, needsPassword } from '../accounts/tasks.ts'
import { call, currentPause, logFailures } from '../calls.ts'
import { loadManaged } from '../desired-state/compute.ts'
import { SERVICES } from '../desired-state/update.ts'
import { installedServices, type Service } from '../registry.ts'
import { dueAccounts } from './round.ts'

/** About an hour and a half. The notification itself stays in Muster. */
const MOST_ATTEMPTS = 18

/** Queues each notification for the user's accounts on the services that pass them on. */
export const noticeReader = (app: App): Reader => ({
  name: 'services/notices',
  types: ['notified'],
  batchSize: 1000,
  async handle(events) {
    const serviceIds = installedServices(app).flatMap(({ id, definition }) => (definition.notify ? id : []))
    if (serviceIds.length === 0) return
    const notices = events.flatMap((event) =>
      isEvent(event, 'notified') ? { ...event.data, id: event.id, userId: event.userId } : [],
    )
    await app.change(SERVICES, (change) =>
      change.query(
        `INSERT INTO service_notices (service_id, event_id, user_id, title, message, next_attempt_at)
         SELECT service_id, id, user_id, title, message, $3
         FROM json_to_recordset($1) AS notice(id bigint, "userId" int, title text, message text)
         JOIN service_accounts ON user_id = "userId" AND service_id = ANY($2) AND phase = 'active'
         ON CONFLICT DO NOTHING`,
        [toStorableJson(notices), serviceIds, change.now],
      ),
    )
  },
})

/** Passes on the oldest notice that is due, unless a removal is. Says whether there was one. */
export async function sendNotice(app: App, service: Service, stop: AbortSignal): Promise<boolean> {
  const { serviceNotice } = app.db.prisma
  const notice = await serviceNotice.findFirst({
    where: { serviceId: service.id, nextAttemptAt: { lte: app.now() } },
    orderBy: { eventId: 'asc' },
  })
  if (!notice) return false
  const [next] = await dueAccounts(app, app.db, service.id, 1)
  if (next && !isActive(next)) return false

  const { serviceId, eventId, userId, title, message, attempts } = notice
  const where = { serviceId, eventId }
  const row = await accountOf(app.db, serviceId, userId)
  if (row && isActive(row) && !needsPassword(service, row)) {
    const line = { app, service, stop, onlyNotices: true, managed: await loadManaged(app.db) }
    if (await currentPause(app, serviceId, true)) return false
    const outcome = await call(line, (context) =>
      service.definition.notify?.(toPluginAccount(row), { title, message }, context),
    )
    logFailures(line, [outcome])
    if (outcome.kind === 'postponed') return true
    if (outcome.kind === 'failed' && attempts + 1 < MOST_ATTEMPTS) {
      const data = { attempts: attempts + 1, nextAttemptAt: backOff(app.now(), attempts) }
      await serviceNotice.updateMany({ where, data })
      return true
    }
  }
  await serviceNotice.deleteMany({ where })
  return true
}
