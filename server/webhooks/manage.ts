import { z } from 'zod'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Webhook } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { singleLineText, multilineText, validateFields, type Optional } from '../platform/validation.ts'
import { findWebhookUrlProblem } from './address.ts'
import { MAX_WEBHOOK_CONTENT_LENGTH } from './message.ts'

const webhookFields = z.object({
  url: singleLineText(2000).min(1),
  isEnabled: z.boolean().optional(),
  extraMessage: multilineText(MAX_WEBHOOK_CONTENT_LENGTH).optional(),
})

type WebhookInput = Optional<z.input<typeof webhookFields>>

function validateAndEncryptUrl(app: App, url: string): string {
  const problem = findWebhookUrlProblem(app.config, url)
  return problem ? refuse('invalid', problem, 'url') : app.vault.encrypt('webhook', url)
}

export function createWebhook(
  app: App,
  actor: Actor,
  groupId: number,
  input: WebhookInput,
): Promise<Webhook> {
  const { url, ...fields } = validateFields(webhookFields, input)
  const data = { ...fields, groupId, sealedUrl: validateAndEncryptUrl(app, url) }
  return app.change(actor, async ({ prisma }) => {
    if (!(await prisma.smartGroup.findUnique({ where: { groupId } }))) notFound('smart group', 'groupId')
    return prisma.webhook.create({ data })
  })
}

export function updateWebhook(app: App, actor: Actor, id: number, input: WebhookInput): Promise<Webhook> {
  const { url, ...fields } = validateFields(webhookFields.partial(), input)
  const data = { ...fields, ...(url && { sealedUrl: validateAndEncryptUrl(app, url), lastError: null }) }
  return app.change(actor, async ({ prisma: { webhook } }) => {
    await webhook.updateMany({ where: { id }, data })
    return (await webhook.findUnique({ where: { id } })) ?? notFound('webhook')
  })
}

export function deleteWebhook(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async ({ prisma }) => {
    const { count } = await prisma.webhook.deleteMany({ where: { id } })
    return count > 0 ? id : notFound('webhook')
  })
}
