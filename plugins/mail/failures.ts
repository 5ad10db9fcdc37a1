// Some faults, such as a wrong key, show only when a link is sent. They are kept in a table, because the process
// that sends links is not always the one that checks the health.
import type { HealthCheck, PluginContext } from '@muster-auth/sdk'
import { toOneLine, type DeliveryFailure } from './message.ts'

export type TransportName = 'smtp' | 'sms'

const RETENTION_MS = 24 * 60 * 60 * 1000
const MAX_FAILURES_SHOWN = 5
const MAX_REASON_LENGTH = 300

const getCutoff = (now: Date) => new Date(now.getTime() - RETENTION_MS)

/** Not everybody who may see the health may see users' addresses. */
const hideAddresses = (reason: string) => reason.replaceAll(/[^\s<]+@[^\s>]*/g, 'address')

/** Keeps each user's last failure. A failure that would hit any recipient is ongoing until a link is sent. */
export async function recordDelivery(
  { sql, now }: PluginContext,
  transport: TransportName,
  userId: string,
  failure: DeliveryFailure | undefined,
): Promise<void> {
  await sql`DELETE FROM failures WHERE failed_at < ${getCutoff(now())}`
  if (!failure) {
    await sql`UPDATE failures SET is_ongoing = false WHERE transport = ${transport} AND is_ongoing`
    return
  }
  const reason = hideAddresses(toOneLine(failure.reason).slice(0, MAX_REASON_LENGTH))
  await sql`
    INSERT INTO failures VALUES (${transport}, ${userId}, ${now()}, ${reason}, ${!failure.concernsRecipient})
    ON CONFLICT (transport, user_id) DO UPDATE
    SET failed_at = excluded.failed_at, reason = excluded.reason, is_ongoing = excluded.is_ongoing`
}

/** A bad recipient is listed but leaves the check healthy, because anybody can register with a bad address. */
export async function checkDeliveries(
  { sql, now }: PluginContext,
  transport: TransportName,
): Promise<HealthCheck> {
  const name = `${transport} deliveries`
  const failures = await sql<{ userId: string; failedAt: Date; reason: string; isOngoing: boolean }>`
    SELECT user_id AS "userId", failed_at AS "failedAt", reason, is_ongoing AS "isOngoing" FROM failures
    WHERE transport = ${transport} AND failed_at >= ${getCutoff(now())}
    ORDER BY is_ongoing DESC, failed_at DESC, user_id LIMIT ${MAX_FAILURES_SHOWN}`
  if (failures.length === 0) return { name, isHealthy: true, message: 'None has failed in the last day.' }

  const isHealthy = !failures.some(({ isOngoing }) => isOngoing)
  const summary = isHealthy
    ? 'Some have failed in the last day.'
    : 'Sending failed, and has not worked since.'
  const details = failures.map(
    ({ userId, failedAt, reason }) =>
      `User ${userId} at ${failedAt.toISOString().slice(11, 16)} UTC: ${reason.replace(/\.?$/, '.')}`,
  )
  return { name, isHealthy, message: [summary, ...details].join(' ') }
}
