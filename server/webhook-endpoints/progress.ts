// Stores how far an endpoint has come, and tells the admins when it cannot go on.
import { pick } from 'es-toolkit'
import { notify } from '../notifications/notify.ts'
import { MUSTER_ACTOR } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Prisma, WebhookEndpoint } from '../platform/database/generated/client.ts'
import { getRedeliveryTime } from './retries.ts'
import type { SendResult } from './send.ts'

export const NO_FAILURES = { failures: 0, nextAttemptAt: null } as const

/** A failure no longer counts if an admin has mended, moved or paused the endpoint during the attempt. */
const whereUnchanged = (endpoint: WebhookEndpoint) => ({
  ...pick(endpoint, ['id', 'position', 'failures', 'sealedUrl', 'sealedSecret', 'ownerId', 'ownerTokenId']),
  isEnabled: true,
})

/** The update and the notifications commit together, so the superusers and the owner are told exactly once. */
async function updateAndAlert(
  app: App,
  endpoint: WebhookEndpoint,
  data: Prisma.WebhookEndpointUpdateInput,
  alert: { kind: string; title: string; message: string },
): Promise<void> {
  await app.change(MUSTER_ACTOR, async (change) => {
    const { count } = await change.prisma.webhookEndpoint.updateMany({
      where: whereUnchanged(endpoint),
      data,
    })
    if (count === 0) return
    app.log.warn({ endpointId: endpoint.id, reason: alert.message }, alert.title)
    const users = await change.prisma.user.findMany({
      where: { isActive: true, OR: [{ isSuperuser: true }, { id: endpoint.ownerId ?? -1 }] },
      select: { id: true },
    })
    await notify(
      change,
      users.map(({ id }) => ({ ...alert, userId: id })),
    )
  })
}

export const stopEndpoint = (app: App, endpoint: WebhookEndpoint, stopReason: string): Promise<void> =>
  updateAndAlert(
    app,
    endpoint,
    { ...NO_FAILURES, isEnabled: false, stopReason },
    {
      kind: 'webhook_endpoint_stopped',
      title: `The webhook endpoint ${endpoint.name} was stopped`,
      message: `${stopReason} When it is enabled again, it goes on with the first event that it has not received.`,
    },
  )

export const skipPrunedEvents = (app: App, endpoint: WebhookEndpoint, lastPrunedId: number): Promise<void> =>
  updateAndAlert(
    app,
    endpoint,
    { ...NO_FAILURES, position: lastPrunedId },
    {
      kind: 'webhook_events_lost',
      title: `The webhook endpoint ${endpoint.name} may have missed events`,
      message: `It was more than ${app.config.events.retentionDays} days behind (events.retentionDays), so it goes on with the oldest event that is left.`,
    },
  )

/** Moves an endpoint past the events up to a position, unless an admin has moved it elsewhere meanwhile. */
export async function advanceEndpoint(
  { db }: App,
  { id, position }: WebhookEndpoint,
  to: number,
): Promise<void> {
  await db.prepared.query(
    'UPDATE webhook_endpoints SET position = $3, failures = 0, next_attempt_at = NULL WHERE id = $1 AND position = $2',
    [id, position, to],
  )
}

export async function recordFailedDelivery(
  app: App,
  endpoint: WebhookEndpoint,
  { error = '', isFinal, retryAfter }: SendResult,
): Promise<void> {
  if (isFinal) return stopEndpoint(app, endpoint, error)
  const failures = endpoint.failures + 1
  const nextAttemptAt = getRedeliveryTime(failures, retryAfter, app.now())
  if (!nextAttemptAt)
    return stopEndpoint(app, endpoint, `${failures} attempts in a row have failed. ${error}`)
  await app.db.prisma.webhookEndpoint.updateMany({
    where: whereUnchanged(endpoint),
    data: { failures, nextAttemptAt },
  })
}
