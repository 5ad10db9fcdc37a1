// Single attempts that an admin asks for and waits for. They are not retried, and do not move or stop the endpoint.
import type { WebhookDelivery, WebhookEndpoint } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { readEvents } from '../platform/events/log.ts'
import type { Context } from '../platform/graphql/context.ts'
import { refuseDuringTrial } from '../platform/trial.ts'
import { attemptDelivery } from './delivery-log.ts'
import { assertCanReadEvents, requireEndpoint } from './manage.ts'
import { buildEventMessage, buildTestMessage, type EndpointMessage } from './message.ts'
import { loadOwnerContext } from './owner.ts'

async function sendNow({ app, caller }: Context, endpoint: WebhookEndpoint, message: EndpointMessage) {
  await refuseDuringTrial(app.db, 'it sends nothing to webhook endpoints')
  const { entry } = await attemptDelivery(app, endpoint, message, {
    isManual: true,
    stop: caller.disconnected,
  })
  return entry ?? notFound('webhook endpoint')
}

export async function testEndpoint(context: Context, id: number): Promise<WebhookDelivery> {
  const endpoint = await requireEndpoint(context.app.db, id)
  await assertCanReadEvents(context, endpoint)
  return sendNow(context, endpoint, buildTestMessage(endpoint, context.app.now()))
}

export async function repeatDelivery(context: Context, id: number): Promise<WebhookDelivery> {
  const { app } = context
  const { endpoint, eventId } =
    (await app.db.prisma.webhookDelivery.findUnique({ where: { id }, include: { endpoint: true } })) ??
    notFound('webhook delivery')
  if (eventId === null) return testEndpoint(context, endpoint.id)
  await assertCanReadEvents(context, endpoint)
  const owner = await loadOwnerContext(app, endpoint)
  if (owner.problem) refuse('owner_lost_access', `${owner.problem} Enable the endpoint to become its owner.`)

  const [event] = await readEvents(app.db, { after: Number(eventId) - 1, through: Number(eventId), limit: 1 })
  if (!event) refuse('event_expired', 'The event has been deleted (events.retentionDays).', 'id')
  const message = await buildEventMessage(owner.context, endpoint, event)
  if (!message) refuse('event_not_chosen', 'The endpoint no longer receives this event.', 'id')
  return sendNow(context, endpoint, message)
}
