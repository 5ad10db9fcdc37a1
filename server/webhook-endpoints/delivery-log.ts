import type { App } from '../platform/app.ts'
import type { WebhookDelivery, WebhookEndpoint } from '../platform/database/generated/client.ts'
import { pruneRows } from '../platform/database/prune.ts'
import { hasCode } from '../platform/errors.ts'
import type { Job } from '../platform/jobs.ts'
import { addMilliseconds, DAY } from '../platform/time.ts'
import type { EndpointMessage } from './message.ts'
import { sendToEndpoint, type SendResult } from './send.ts'

const PRISMA_FOREIGN_KEY_VIOLATION = 'P2003'

/** Sends a message once, and logs the attempt. There is no entry if the endpoint has been deleted meanwhile. */
export async function attemptDelivery(
  app: App,
  endpoint: WebhookEndpoint,
  message: EndpointMessage,
  { isManual, stop }: { isManual: boolean; stop: AbortSignal },
): Promise<SendResult & { entry: WebhookDelivery | undefined }> {
  const [createdAt, startedAt] = [app.now(), performance.now()]
  const result = await sendToEndpoint(app, endpoint, message, stop)
  const data = {
    endpointId: endpoint.id,
    eventId: message.eventId,
    eventType: message.body.type,
    messageId: message.id,
    isManual,
    responseStatus: result.responseStatus,
    error: result.error,
    milliseconds: Math.round(performance.now() - startedAt),
    createdAt,
  }
  const entry = await app.db.prisma.webhookDelivery.create({ data }).catch((error: unknown) => {
    if (!hasCode(error, PRISMA_FOREIGN_KEY_VIOLATION)) throw error
    return undefined
  })
  return { ...result, entry }
}

/** The log is kept as long as the events, without which a message cannot be sent again. */
export const pruneWebhookDeliveries = (app: App): Job => ({
  name: 'webhook-endpoints.prune',
  schedule: '47 4 * * *',
  run: (_data, signal) =>
    pruneRows(
      app.db,
      'webhook_deliveries',
      'created_at < $1',
      [addMilliseconds(app.now(), -app.config.events.retentionDays * DAY)],
      signal,
    ),
})
