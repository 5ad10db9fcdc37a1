import { declareNode } from '../nodes/declare.ts'
import { can } from '../platform/access/actor.ts'
import type { WebhookDelivery, WebhookEndpoint } from '../platform/database/generated/client.ts'
import { FOLLOWS_PARENT, requirePermission } from '../platform/graphql/access.ts'
import { sharedType, type Builder } from '../platform/graphql/builder.ts'
import { mutation, type InputBuilder } from '../platform/graphql/mutation.ts'
import { connectionType, NUMBER_KEY, pageArgs, paginate } from '../platform/graphql/pagination.ts'
import { loadUserOrPlaceholder } from '../platform/graphql/user-loader.ts'
import { toPageQuery } from '../platform/page-window.ts'
import { rowId } from '../platform/validation.ts'
import { listWebhookTopics } from './event-types.ts'
import {
  createEndpoint,
  deleteEndpoint,
  rotateEndpointSecret,
  updateEndpoint,
  type IssuedEndpoint,
} from './manage.ts'
import { repeatDelivery, testEndpoint } from './send-now.ts'

const authScopes = requirePermission('webhook_endpoints.manage')

const DESCRIPTIONS = {
  url: 'Its origin must be in `webhooks.allowedOrigins`. It is stored encrypted, and never shown again.',
  eventTypes: 'Names from `webhookEventTypes`.',
  groupIds: 'Narrows the events that are about groups to these groups. Empty for all.',
  isEnabled: 'While it is off, its events wait. Muster switches it off when it gives up.',
}

const deliveryType = sharedType((builder) =>
  builder.objectRef<WebhookDelivery>('WebhookDelivery').implement({
    ...FOLLOWS_PARENT,
    description: 'One attempt to send a message to a webhook endpoint.',
    fields: (t) => ({
      id: t.exposeID('id'),
      messageId: t.exposeString('messageId', { description: 'The header `webhook-id`.' }),
      eventType: t.exposeString('eventType'),
      eventCursor: t.string({
        nullable: true,
        description: "The event's cursor. Null for a test.",
        resolve: ({ eventId }) => eventId?.toString(),
      }),
      isManual: t.exposeBoolean('isManual', { description: 'An admin asked for this attempt.' }),
      isDelivered: t.boolean({ resolve: ({ error }) => error === null }),
      responseStatus: t.exposeInt('responseStatus', {
        nullable: true,
        description: 'Null without an answer.',
      }),
      error: t.exposeString('error', { nullable: true, description: 'Why it was not delivered.' }),
      milliseconds: t.exposeInt('milliseconds'),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
    }),
  }),
)

const endpointType = sharedType((builder) => {
  const DeliveryConnection = connectionType(builder, 'WebhookDelivery', deliveryType(builder))
  return builder.objectRef<WebhookEndpoint>('WebhookEndpoint').implement({
    ...FOLLOWS_PARENT,
    description: 'A URL that gets chosen events, signed as the Standard Webhooks specification says.',
    fields: (t) => ({
      id: t.exposeID('id'),
      name: t.exposeString('name'),
      origin: t.exposeString('origin', { description: 'The scheme, host and port of its URL.' }),
      eventTypes: t.exposeStringList('eventTypes', { description: DESCRIPTIONS.eventTypes }),
      groupIds: t.exposeIDList('groupIds', { description: DESCRIPTIONS.groupIds }),
      isEnabled: t.exposeBoolean('isEnabled', { description: DESCRIPTIONS.isEnabled }),
      stopReason: t.exposeString('stopReason', {
        nullable: true,
        description: 'Why Muster has switched it off.',
      }),
      owner: t.field({
        type: 'User',
        nullable: true,
        description: 'It gets only what this user may read. Null if their account was deleted or recovered.',
        resolve: ({ ownerId }, _args, { app }) =>
          ownerId === null ? null : loadUserOrPlaceholder(app, ownerId),
      }),
      eventCursor: t.string({
        description: 'It has received its events up to this cursor.',
        resolve: ({ position }) => String(position),
      }),
      failures: t.exposeInt('failures', { description: 'The failed attempts at its next event.' }),
      nextAttemptAt: t.expose('nextAttemptAt', {
        type: 'DateTime',
        nullable: true,
        description: 'Null unless it is failing.',
      }),
      oldSecretExpiresAt: t.expose('oldSecretExpiresAt', {
        type: 'DateTime',
        nullable: true,
        description:
          'Until this time, messages are also signed with the secret from before the latest rotation.',
      }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      deliveries: t.field({
        type: DeliveryConnection,
        description: 'The log of attempts, newest first. It is kept for `events.retentionDays`.',
        args: { ...pageArgs(t.arg), isDelivered: t.arg.boolean() },
        resolve({ id: endpointId }, { isDelivered, ...args }, context) {
          const { webhookDelivery } = context.app.db.prisma
          const where = {
            endpointId,
            ...(isDelivered != null && { error: isDelivered ? null : { not: null } }),
          }
          return paginate(args, context, {
            keyType: NUMBER_KEY,
            key: ({ id }: WebhookDelivery) => id,
            fetch: (window) => webhookDelivery.findMany(toPageQuery(window, { id: 'desc' }, where)),
            count: () => webhookDelivery.count({ where }),
          })
        },
      }),
    }),
  })
})

export function webhookEndpointSchema(builder: Builder): void {
  const Endpoint = endpointType(builder)
  declareNode(builder, Endpoint, { lookUpWith: 'webhookEndpoint' })
  declareNode(builder, deliveryType(builder), {
    find: (id, { app }) => app.db.prisma.webhookDelivery.findUnique({ where: { id: rowId(id) } }),
    canSee: (_delivery, { actor }) => can(actor, 'webhook_endpoints.manage'),
  })
  const EndpointConnection = connectionType(builder, 'WebhookEndpoint', Endpoint)
  const EventType = builder
    .objectRef<{ name: string; description: string; isAboutGroups: boolean }>('WebhookEventType')
    .implement({
      ...FOLLOWS_PARENT,
      description: 'A kind of event that a webhook endpoint can choose.',
      fields: (t) => ({
        name: t.exposeString('name', { description: 'The `type` of its messages.' }),
        description: t.exposeString('description'),
        isAboutGroups: t.exposeBoolean('isAboutGroups', { description: 'Whether `groupIds` narrows it.' }),
      }),
    })

  builder.queryFields((t) => ({
    webhookEventTypes: t.field({
      type: [EventType],
      description: "The events that webhook endpoints can choose, including plugins' events.",
      authScopes,
      resolve: (_root, _args, { app }) =>
        listWebhookTopics(app).flatMap(({ descriptions, source: { isAboutGroups = false } }) =>
          Object.entries(descriptions).map(([name, description]) => ({ name, description, isAboutGroups })),
        ),
    }),
    webhookEndpoints: t.field({
      type: EndpointConnection,
      description: 'Webhook endpoints, oldest first.',
      authScopes,
      args: pageArgs(t.arg),
      resolve: (_root, args, context) => {
        const { webhookEndpoint } = context.app.db.prisma
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ id }: WebhookEndpoint) => id,
          fetch: (window) => webhookEndpoint.findMany(toPageQuery(window, { id: 'asc' })),
          count: () => webhookEndpoint.count(),
        })
      },
    }),
    webhookEndpoint: t.field({
      type: Endpoint,
      nullable: true,
      description: 'One of `webhookEndpoints`. Null if there is none.',
      authScopes,
      args: { id: t.arg.id({ required: true }) },
      resolve: (_root, { id }, { app }) =>
        app.db.prisma.webhookEndpoint.findUnique({ where: { id: rowId(id) } }),
    }),
  }))

  endpointMutations(builder)
}

function endpointMutations(builder: Builder): void {
  const Issued = builder.objectRef<IssuedEndpoint>('IssuedWebhookEndpoint').implement({
    ...FOLLOWS_PARENT,
    description: 'A webhook endpoint with its new secret.',
    fields: (t) => ({
      endpoint: t.expose('endpoint', { type: endpointType(builder) }),
      secret: t.exposeString('secret', {
        description: 'It begins with `whsec_`, and is shown only this once.',
      }),
    }),
  })
  const idInput = (t: InputBuilder) => ({ id: t.id({ required: true }) })
  const optionalFields = (t: InputBuilder) => ({
    groupIds: t.idList({ description: DESCRIPTIONS.groupIds }),
    isEnabled: t.boolean({ description: DESCRIPTIONS.isEnabled }),
  })

  mutation(builder, 'createWebhookEndpoint', {
    description:
      'Adds an endpoint that gets events from now on. The caller owns it, and must be allowed to read them.',
    authScopes,
    input: (t) => ({
      name: t.string({ required: true }),
      url: t.string({ required: true, description: DESCRIPTIONS.url }),
      eventTypes: t.stringList({ required: true, description: DESCRIPTIONS.eventTypes }),
      ...optionalFields(t),
    }),
    returns: ['issued', Issued],
    run: (input, context) => createEndpoint(context, input),
  })

  mutation(builder, 'updateWebhookEndpoint', {
    description:
      'Changes the given fields. Anything but renaming and pausing makes the caller its owner, and ends the wait for a retry.',
    authScopes,
    input: (t) => ({
      ...idInput(t),
      name: t.string(),
      url: t.string({ description: DESCRIPTIONS.url }),
      eventTypes: t.stringList({ description: DESCRIPTIONS.eventTypes }),
      ...optionalFields(t),
      after: t.string({
        description: 'A cursor. The endpoint goes on from there, which skips or repeats events.',
      }),
    }),
    returns: ['endpoint', endpointType(builder)],
    run: (input, context) => updateEndpoint(context, rowId(input.id), input),
  })

  mutation(builder, 'rotateWebhookEndpointSecret', {
    description:
      'Gives an endpoint a new secret. For a while, messages are signed with both the new and the old one.',
    authScopes,
    input: (t) => ({
      ...idInput(t),
      overlapHours: t.int({
        description: 'How long the old secret is still used: 0 to 720, and 24 by default.',
      }),
    }),
    returns: ['issued', Issued],
    run: (input, context) => rotateEndpointSecret(context, rowId(input.id), input),
  })

  mutation(builder, 'deleteWebhookEndpoint', {
    description: 'Deletes an endpoint and its log.',
    authScopes,
    input: idInput,
    returns: ['deletedId', 'ID'],
    run: ({ id }, context) => deleteEndpoint(context, rowId(id)),
  })

  mutation(builder, 'testWebhookEndpoint', {
    description: 'Sends a message of the type `endpoint.test` now, even if the endpoint is off.',
    authScopes,
    isAttempt: true,
    input: idInput,
    returns: ['delivery', deliveryType(builder)],
    run: ({ id }, context) => testEndpoint(context, rowId(id)),
  })

  mutation(builder, 'repeatWebhookDelivery', {
    description: 'Sends the message of a logged attempt once more now, with the same `webhook-id`.',
    authScopes,
    isAttempt: true,
    input: idInput,
    returns: ['delivery', deliveryType(builder)],
    run: ({ id }, context) => repeatDelivery(context, rowId(id)),
  })
}
