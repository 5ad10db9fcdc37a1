import { OPERATOR } from '../../../server/platform/access/actor.ts'
import { DAY } from '../../../server/platform/time.ts'
import type { TestServer } from '../../support/server.ts'

/** Adds a webhook endpoint, and finds the cursor just before one event of each kind. */
export async function seedEvents({ admin, app }: TestServer, webhookUrl: string, { ada, fleet, fleetHold }) {
  const { prisma } = app.db
  const findCursorBefore = async (type: string, where: object, [key, value]: string[] = []) => {
    const data = key ? { path: [key], equals: value } : undefined
    const event = await prisma.event.findFirstOrThrow({
      where: { type, data, ...where },
      orderBy: { id: 'asc' },
    })
    return String(event.id - 1n)
  }
  const aboutAda = { userId: Number(ada.id) }
  await app.change(OPERATOR, async (change) =>
    change.emit({ type: 'service_status_changed', data: { serviceId: 'chat', status: 'paused' } }),
  )

  const input = {
    name: 'Bot',
    url: webhookUrl,
    eventTypes: ['membership.added'],
    groupIds: [fleet.id],
    isEnabled: false,
  }
  const { issued } = await admin.mutate('createWebhookEndpoint', input, 'issued { endpoint { id } }')
  const { delivery } = await admin.mutate('testWebhookEndpoint', issued.endpoint, 'delivery { id }')
  const later = new Date(app.now().getTime() + DAY)
  await prisma.webhookEndpoint.updateMany({
    data: { stopReason: 'Gone.', nextAttemptAt: later, oldSecretExpiresAt: later },
  })
  const failed = await prisma.webhookDelivery.findFirstOrThrow({ omit: { id: true } })
  await prisma.webhookDelivery.create({ data: { ...failed, eventId: 1, error: 'It is down.' } })

  return {
    endpoint: issued.endpoint,
    delivery,
    beforeRejection: await findCursorBefore('group_request_changed', aboutAda, ['action', 'rejected']),
    beforeGrace: await findCursorBefore('grace_period_changed', aboutAda),
    beforeFleetHold: await findCursorBefore('hold_changed', {}, ['holdId', String(fleetHold.id)]),
    beforeStateChange: await findCursorBefore('state_changed', aboutAda),
    beforeActivation: await findCursorBefore('service_account_status_changed', aboutAda, [
      'action',
      'opened',
    ]),
  }
}
