import { declareNode } from '../nodes/declare.ts'
import { can } from '../platform/access/actor.ts'
import type { Webhook } from '../platform/database/generated/client.ts'
import { FOLLOWS_PARENT, requirePermission } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { mutation, type InputBuilder } from '../platform/graphql/mutation.ts'
import { rowId } from '../platform/validation.ts'
import { createWebhook, deleteWebhook, updateWebhook } from './manage.ts'

const URL_DESCRIPTION = 'It is stored encrypted, and never shown again.'
const ENABLED_DESCRIPTION = 'On by default. Muster switches it off when the other side no longer knows it.'
const EXTRA_MESSAGE_DESCRIPTION =
  'Posted above each summary. It pings the roles that it names as `<@&id>`, and nobody else.'

const optionalFields = (t: InputBuilder) => ({
  isEnabled: t.boolean({ description: ENABLED_DESCRIPTION }),
  extraMessage: t.string({ description: EXTRA_MESSAGE_DESCRIPTION }),
})

export function webhookSchema(builder: Builder): void {
  const authScopes = requirePermission('smart_groups.manage')

  const WebhookType = builder.objectRef<Webhook>('Webhook').implement({
    ...FOLLOWS_PARENT,
    description: "A Discord-style webhook that gets the summaries of a smart group's runs.",
    fields: (t) => ({
      id: t.exposeID('id'),
      isEnabled: t.exposeBoolean('isEnabled', { description: ENABLED_DESCRIPTION }),
      extraMessage: t.exposeString('extraMessage', { description: EXTRA_MESSAGE_DESCRIPTION }),
      lastPostedAt: t.expose('lastPostedAt', { type: 'DateTime', nullable: true }),
      lastError: t.exposeString('lastError', {
        nullable: true,
        description: 'Why the latest summary was not posted. Null if it was.',
      }),
    }),
  })

  declareNode(builder, WebhookType, {
    find: (id, { app }) => app.db.prisma.webhook.findUnique({ where: { id: rowId(id) } }),
    canSee: (_row, { actor }) => can(actor, 'smart_groups.manage'),
  })

  builder.prismaObjectField('SmartGroup', 'webhooks', (t) =>
    t.field({
      type: [WebhookType],
      description: 'Where the summaries of its runs are posted, oldest first.',
      authScopes,
      select: { webhooks: { orderBy: { id: 'asc' } } },
      resolve: ({ webhooks }) => webhooks,
    }),
  )

  mutation(builder, 'createWebhook', {
    description: 'Adds a webhook to a smart group.',
    authScopes,
    input: (t) => ({
      groupId: t.id({ required: true }),
      url: t.string({ required: true, description: URL_DESCRIPTION }),
      ...optionalFields(t),
    }),
    returns: ['webhook', WebhookType],
    run: (input, { app, actor }) => createWebhook(app, actor, rowId(input.groupId), input),
  })

  mutation(builder, 'updateWebhook', {
    description: 'Changes the given fields of a webhook.',
    authScopes,
    input: (t) => ({
      id: t.id({ required: true }),
      url: t.string({ description: URL_DESCRIPTION }),
      ...optionalFields(t),
    }),
    returns: ['webhook', WebhookType],
    run: (input, { app, actor }) => updateWebhook(app, actor, rowId(input.id), input),
  })

  mutation(builder, 'deleteWebhook', {
    description: 'Deletes a webhook, and the summaries that wait for it.',
    authScopes,
    input: (t) => ({ id: t.id({ required: true }) }),
    returns: ['deletedId', 'ID'],
    run: ({ id }, { app, actor }) => deleteWebhook(app, actor, rowId(id)),
  })
}
