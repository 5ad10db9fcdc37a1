import type { WebhookEndpoint } from '../platform/database/generated/client.ts'
import type { LoggedEvent } from '../platform/events/catalogue.ts'
import type { Context } from '../platform/graphql/context.ts'
import { randomSecret } from '../platform/secrets.ts'
import { listChosenTopics, matchEvent } from './event-types.ts'

export interface EndpointMessage {
  /** The header `webhook-id`. */
  readonly id: string
  /** Null for a test. */
  readonly eventId: number | null
  readonly body: { readonly type: string; readonly timestamp: Date; readonly data: object }
}

/** Builds the message for an event. Returns undefined if the endpoint has not chosen it, or its owner may not see it. */
export async function buildEventMessage(
  owner: Context,
  endpoint: WebhookEndpoint,
  event: LoggedEvent,
): Promise<EndpointMessage | undefined> {
  const match = matchEvent(listChosenTopics(owner.app, endpoint), endpoint, event)
  if (!match) return undefined
  const { type, topic } = match
  const audience = await topic.source.audience(owner)
  const data = (await audience.canSee(event)) ? await topic.getData(event, owner) : undefined
  const id = `msg_${endpoint.messageKey}_${event.id}`
  return data && { id, eventId: event.id, body: { type, timestamp: event.createdAt, data } }
}

export const buildTestMessage = (endpoint: WebhookEndpoint, now: Date): EndpointMessage => ({
  id: `msg_${endpoint.messageKey}_test_${randomSecret(9)}`,
  eventId: null,
  body: { type: 'endpoint.test', timestamp: now, data: { endpointId: String(endpoint.id) } },
})
