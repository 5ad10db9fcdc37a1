import { expect, test } from 'vitest'
import { pruneEvents } from '../../server/platform/events/retention.ts'
import { createVault } from '../../server/platform/secrets.ts'
import { DAY, HOUR, MINUTE, SECOND } from '../../server/platform/time.ts'
import { pruneWebhookDeliveries } from '../../server/webhook-endpoints/delivery-log.ts'
import { getRedeliveryTime } from '../../server/webhook-endpoints/retries.ts'
import { startServer } from '../support/server.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'
import { startWithReceiver, verify } from './support.ts'

const DELIVERY = 'delivery { id isDelivered isManual responseStatus error messageId }'

test('chosen events arrive in order and verify, with both secrets during a rotation, and no secret is stored', async () => {
  const { admin, app, clock, community, createEndpoint, settle, logs } = await startWithReceiver()
  const fleet = await community.group('Флот')
  const endpoint = await createEndpoint('bot', ['user.created', 'membership.added'], { groupIds: [fleet.id] })
  const ada = await community.user('ada')
  await community.group('Other', { members: [ada] })
  for (const name of ['addGroupMember', 'removeGroupMember'])
    await admin.mutate(name, { groupId: fleet.id, userId: ada.id })
  await settle(endpoint)

  const [user, timestamp] = [{ id: ada.id, username: 'ada' }, app.now().toISOString()]
  expect(endpoint.secret).toMatch(/^whsec_/)
  expect(endpoint.requests().map((request) => verify(endpoint.secret, request))).toEqual([
    { type: 'user.created', timestamp, data: { user } },
    {
      type: 'membership.added',
      timestamp,
      data: { user, group: fleet, cause: 'admin', reason: 'Added by root.', actorName: 'root' },
    },
  ])

  const { issued } = await admin.mutate(
    'rotateWebhookEndpointSecret',
    { id: endpoint.id, overlapHours: 1 },
    'issued { secret }',
  )
  const { delivery } = await admin.mutate('testWebhookEndpoint', { id: endpoint.id }, DELIVERY)
  expect(delivery).toMatchObject({ isDelivered: true, isManual: true, responseStatus: 204 })
  for (const secret of [endpoint.secret, issued.secret])
    expect(verify(secret, endpoint.requests()[2]).type).toBe('endpoint.test')
  clock.advance(HOUR)
  await admin.mutate('testWebhookEndpoint', { id: endpoint.id })
  expect(endpoint.requests()[3]!.headers['webhook-signature']).toMatch(/^v1,\S+$/)

  const { deliveries } = await endpoint.read('deliveries(last: 1) { totalCount nodes { id } }')
  expect(deliveries.totalCount).toBe(4)
  await admin.mutate('repeatWebhookDelivery', deliveries.nodes[0])
  const [first, repeated] = [endpoint.requests()[0]!, endpoint.requests()[4]!]
  expect([repeated.body, repeated.headers['webhook-id']]).toEqual([first.body, first.headers['webhook-id']])

  const tables = ['webhook_endpoints', 'webhook_deliveries', 'audit_log', 'events']
  const stored = JSON.stringify([
    logs,
    await app.db.query(tables.map((table) => `SELECT t::text FROM ${table} t`).join(' UNION ALL ')),
  ])
  expect(stored).toContain('createWebhookEndpoint')
  for (const secret of ['url-secret', endpoint.secret.slice(6), issued.secret.slice(6)])
    expect(stored).not.toContain(secret)
})

test('a failing endpoint is retried, given up with one alert, and resumed in order, while others go on', async () => {
  const { clock, community, createEndpoint, settle, alerts, app } = await startWithReceiver()
  const [failing, gone, hanging, healthy] = await Promise.all(
    ['failing', 'gone', 'hanging', 'healthy'].map((name) => createEndpoint(name, ['user.created'])),
  )
  failing.answer(429, { 'retry-after': '120' })
  gone.answer(410)
  hanging.answerWith(() => undefined)
  await community.users({ ada: [], bo: [] })
  await settle(failing, gone, healthy)
  expect(healthy.usernames()).toEqual(['ada', 'bo'])
  expect(await gone.read('isEnabled stopReason')).toEqual({
    isEnabled: false,
    stopReason: 'The endpoint answered with HTTP 410.',
  })
  expect(await failing.read('failures nextAttemptAt')).toEqual({
    failures: 1,
    nextAttemptAt: new Date(app.now().getTime() + 2 * MINUTE).toISOString(),
  })

  failing.answer(307, { location: '/healthy?key=url-secret' })
  for (let day = 0; day < 10; day++) {
    clock.advance(DAY)
    await settle(failing)
  }
  expect(failing.usernames()).toEqual(Array(10).fill('ada'))
  expect(new Set(failing.requests().map(({ headers }) => headers['webhook-id'])).size).toBe(1)
  expect([healthy, hanging].map((each) => each.requests().length)).toEqual([2, 1])
  expect((await alerts()).map(({ title }) => title)).toEqual(
    ['gone', 'failing'].map((name) => `The webhook endpoint ${name} was stopped`),
  )

  // An answer that never ends counts by its status.
  failing.answerWith((response) => response.writeHead(200).write('x'.repeat(100_000)))
  await failing.update({ isEnabled: true })
  await settle(failing)
  expect(failing.usernames().slice(10)).toEqual(['ada', 'bo'])
  expect(await failing.read('stopReason deliveries(isDelivered: false) { totalCount }')).toEqual({
    stopReason: null,
    deliveries: { totalCount: 10 },
  })
})

test('a paused endpoint does not keep events from being pruned, and admins learn that it missed some', async () => {
  const server = await startWithReceiver()
  const { admin, app, clock, community, createEndpoint, settle, alerts } = server
  const endpoint = await createEndpoint('bot', ['user.created'])
  await community.user('ada')
  await settle(endpoint)
  await endpoint.update({ isEnabled: false })
  await community.user('bo')
  clock.advance(31 * DAY)
  const { eventCursor: after } = await admin.query('{ eventCursor }')
  await community.user('cy')
  await waitUntilIdle(server)
  await pruneEvents(app).run({}, undefined)

  const { deliveries } = await endpoint.read('deliveries { nodes { id } }')
  expect(await admin.refusal('repeatWebhookDelivery', deliveries.nodes[0])).toBe('event_expired')
  expect(await admin.refusal('updateWebhookEndpoint', { id: endpoint.id, after: '0' })).toBe('cursor_expired')
  await pruneWebhookDeliveries(app).run({}, undefined)
  expect(await endpoint.read('deliveries { totalCount }')).toEqual({ deliveries: { totalCount: 0 } })
  await endpoint.update({ isEnabled: true })
  await settle(endpoint)
  await endpoint.update({ after })
  await settle(endpoint)
  expect(endpoint.usernames()).toEqual(['ada', 'cy', 'cy'])
  expect((await alerts()).map(({ kind }) => kind)).toEqual(['webhook_events_lost'])
})

test('of two servers one sends, and the other repeats the message that the first left unfinished', async () => {
  const first = await startWithReceiver()
  const { community, createEndpoint, settings, clock } = first
  const endpoint = await createEndpoint('bot', ['user.created'])
  endpoint.answerWith(() => undefined)
  await community.users({ ada: [], bo: [] })
  await expect.poll(() => (first.app.poller.wake(), endpoint.usernames())).toEqual(['ada'])
  endpoint.answer(204)
  const second = await startServer({ databaseUrl: first.databaseUrl, config: settings, clock })
  expect(await second.app.feed.listener.tryLock('webhook endpoints')).toBe(false)

  await first.stop()
  await expect.poll(() => (second.app.poller.wake(), endpoint.usernames())).toEqual(['ada', 'ada', 'bo'])
  expect(endpoint.requests()[1]!.headers['webhook-id']).toBe(endpoint.requests()[0]!.headers['webhook-id'])
})

test('a slow or dead receiver, an origin that is no longer allowed and another secret key are each explained', async () => {
  const { admin, app, receiver, createEndpoint } = await startWithReceiver({ webhooks: { timeoutMs: 1 } })
  const endpoint = await createEndpoint('bot', ['user.created'])
  const getError = async () =>
    (await admin.mutate('testWebhookEndpoint', { id: endpoint.id }, DELIVERY)).delivery.error

  endpoint.answerWith(() => undefined)
  expect(await getError()).toBe('No answer within 1 ms (webhooks.timeoutMs).')
  app.config.webhooks.timeoutMs = MINUTE
  receiver.stop()
  expect(await getError()).toMatch(/^The endpoint could not be reached \(\w+\)\.$/)
  app.config.webhooks.allowedOrigins = []
  expect(await getError()).toContain('webhooks.allowedOrigins')
  await app.db.prisma.webhookEndpoint.updateMany({
    data: { sealedSecret: createVault('another key').encrypt('webhook endpoint', endpoint.secret) },
  })
  expect(await getError()).toContain('another secret key')
})

test.each([
  [null, 5 * SECOND],
  ['1', 5 * SECOND],
  ['90', 90 * SECOND],
  ['Fri, 01 Jan 2027 13:00:00 GMT', HOUR],
  ['99999999999999999999', DAY],
  ['-5', 5 * SECOND],
  ['soon', 5 * SECOND],
])('the first retry with Retry-After %s waits %d ms', (header, delayMs) => {
  const now = new Date('2027-01-01T12:00:00Z')
  expect(getRedeliveryTime(1, header, now)!.getTime() - now.getTime()).toBe(delayMs)
})
