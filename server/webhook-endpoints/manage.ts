import { difference, uniq } from 'es-toolkit'
import { z } from 'zod'
import { assertRecentLogin } from '../accounts/recent-login.ts'
import { visibleGroups } from '../groups/visibility.ts'
import { beyondAuthority } from '../permissions/authority.ts'
import type { App } from '../platform/app.ts'
import type { Db } from '../platform/database/client.ts'
import type { WebhookEndpoint } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { latestEventId } from '../platform/events/log.ts'
import { lastPrunedEventId } from '../platform/events/retention.ts'
import type { Context } from '../platform/graphql/context.ts'
import { randomSecret } from '../platform/secrets.ts'
import { addMilliseconds, HOUR } from '../platform/time.ts'
import { rowIds, singleLineText, validateFields, type Optional } from '../platform/validation.ts'
import { findWebhookUrlProblem } from '../webhooks/address.ts'
import { listUnreadableTypes, listWebhookTopics, type EventChoice } from './event-types.ts'
import { toEndpointOwner } from './owner.ts'
import { NO_FAILURES } from './progress.ts'
import { ENDPOINT_VAULT_PURPOSE, generateSigningSecret } from './signature.ts'

/** Each endpoint can keep a connection open, and reads the event log by itself. */
const MAX_ENDPOINTS = 100

const endpointFields = z.object({
  name: singleLineText(100).min(1),
  url: singleLineText(2000).min(1),
  eventTypes: z.array(singleLineText(200)).min(1).transform(uniq),
  groupIds: rowIds.optional(),
  isEnabled: z.boolean().optional(),
})
const updateFields = endpointFields.extend({ after: z.string() }).partial()
const rotationFields = z.object({ overlapHours: z.int().min(0).max(720).default(24) })

export interface IssuedEndpoint {
  readonly endpoint: WebhookEndpoint
  readonly secret: string
}

export const requireEndpoint = async ({ prisma }: Db, id: number): Promise<WebhookEndpoint> =>
  (await prisma.webhookEndpoint.findUnique({ where: { id } })) ?? notFound('webhook endpoint')

export async function assertCanReadEvents(context: Context, choice: EventChoice): Promise<void> {
  const types = await listUnreadableTypes(context, choice)
  if (types.length === 0) return
  const scope = choice.groupIds.length > 0 ? 'for all the chosen groups' : 'for everyone'
  beyondAuthority(`You may not read these events ${scope}: ${types.join(', ')}.`, 'eventTypes')
}

/** An endpoint may keep a deleted group, and a type of a plugin that is no longer installed. */
async function checkChoice(context: Context, choice: EventChoice, kept?: EventChoice): Promise<void> {
  const { app, actor } = context
  const known = listWebhookTopics(app).flatMap(({ descriptions }) => Object.keys(descriptions))
  const [unknown] = difference(choice.eventTypes, [...known, ...(kept?.eventTypes ?? [])])
  if (unknown !== undefined) {
    refuse(
      'unknown_event_type',
      `There is no event type "${unknown}". The query webhookEventTypes lists them.`,
      'eventTypes',
    )
  }
  const ids = difference(choice.groupIds, kept?.groupIds ?? [])
  const found = await app.db.prisma.group.count({
    where: { AND: [{ id: { in: ids } }, visibleGroups(actor, 'look-up')] },
  })
  if (found < ids.length) notFound('group', 'groupIds')
  await assertCanReadEvents(context, choice)
}

function toUrlColumns({ config, vault }: App, url: string) {
  const problem = findWebhookUrlProblem(config, url)
  if (problem) refuse('invalid', problem, 'url')
  return { origin: new URL(url).origin, sealedUrl: vault.encrypt(ENDPOINT_VAULT_PURPOSE, url) }
}

async function parsePosition(db: Db, after: string): Promise<number> {
  if (!/^\d+$/.test(after) || Number(after) > (await latestEventId(db)))
    refuse('invalid_cursor', '"after" is not a cursor.', 'after')
  if (Number(after) < (await lastPrunedEventId(db)))
    refuse(
      'cursor_expired',
      'The events after this cursor have been deleted (events.retentionDays).',
      'after',
    )
  return Number(after)
}

export async function createEndpoint(
  context: Context,
  input: Optional<z.input<typeof endpointFields>>,
): Promise<IssuedEndpoint> {
  const { app, actor } = context
  const { url, groupIds = [], ...fields } = validateFields(endpointFields, input)
  const urlColumns = toUrlColumns(app, url)
  assertRecentLogin(app, actor)
  await checkChoice(context, { ...fields, groupIds })
  const secret = generateSigningSecret()
  return app.change(actor, async (change) => {
    const { webhookEndpoint } = change.prisma
    if ((await webhookEndpoint.count()) >= MAX_ENDPOINTS)
      refuse('too_many', `There can be at most ${MAX_ENDPOINTS} webhook endpoints.`)
    const data = {
      ...fields,
      ...urlColumns,
      ...toEndpointOwner(actor),
      groupIds,
      sealedSecret: app.vault.encrypt(ENDPOINT_VAULT_PURPOSE, secret),
      messageKey: randomSecret(9),
      position: await latestEventId(change),
      createdAt: change.now,
    }
    return { endpoint: await webhookEndpoint.create({ data }), secret }
  })
}

/**
 * Whoever decides what is sent, or where, becomes the owner, so nobody can redirect what only another owner may read.
 * Renaming and pausing send nothing, and leave the owner as it is.
 */
export async function updateEndpoint(
  context: Context,
  id: number,
  input: Optional<z.input<typeof updateFields>>,
): Promise<WebhookEndpoint> {
  const { app, actor } = context
  const { url, after, ...fields } = validateFields(updateFields, input)
  const urlColumns = url === undefined ? {} : toUrlColumns(app, url)
  const isTakeover =
    fields.isEnabled === true || (url ?? after ?? fields.eventTypes ?? fields.groupIds) !== undefined
  if (isTakeover) assertRecentLogin(app, actor)
  return app.change(actor, async (change) => {
    const endpoint = await requireEndpoint(change, id)
    if (isTakeover) await checkChoice(context, { ...endpoint, ...fields }, endpoint)
    const data = {
      ...fields,
      ...urlColumns,
      ...(isTakeover && { ...toEndpointOwner(actor), ...NO_FAILURES }),
      ...(fields.isEnabled && { stopReason: null }),
      ...(after !== undefined && { position: await parsePosition(change, after) }),
    }
    return change.prisma.webhookEndpoint.update({ where: { id }, data })
  })
}

export function rotateEndpointSecret(
  context: Context,
  id: number,
  input: Optional<z.input<typeof rotationFields>>,
): Promise<IssuedEndpoint> {
  const { app, actor } = context
  const { overlapHours } = validateFields(rotationFields, input)
  assertRecentLogin(app, actor)
  const secret = generateSigningSecret()
  return app.change(actor, async (change) => {
    const endpoint = await requireEndpoint(change, id)
    await assertCanReadEvents(context, endpoint)
    const data = {
      sealedSecret: app.vault.encrypt(ENDPOINT_VAULT_PURPOSE, secret),
      sealedOldSecret: overlapHours > 0 ? endpoint.sealedSecret : null,
      oldSecretExpiresAt: overlapHours > 0 ? addMilliseconds(change.now, overlapHours * HOUR) : null,
    }
    return { endpoint: await change.prisma.webhookEndpoint.update({ where: { id }, data }), secret }
  })
}

export const deleteEndpoint = ({ app, actor }: Context, id: number): Promise<number> =>
  app.change(actor, async ({ prisma }) => {
    const { count } = await prisma.webhookEndpoint.deleteMany({ where: { id } })
    return count > 0 ? id : notFound('webhook endpoint')
  })
