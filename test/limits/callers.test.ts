import { definePlugin, defineRoute } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { MINUTE, SECOND } from '../../server/platform/time.ts'
import { sso } from '../login/sso.ts'
import { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { createSocketClient, subscribe } from '../support/subscriptions.ts'
import { getErrorPerTransport, getSocketError, post } from './support.ts'

const PING = '{ __typename }'
const handle = () => new Response('here')

const site = definePlugin({
  id: 'site',
  basePath: '/site',
  routes: [
    defineRoute({ name: 'script', path: '/script.js', guard: 'public', handle }),
    defineRoute({ name: 'form', path: '/form', methods: ['POST'], guard: 'public', handle }),
  ],
})

test('requests are counted by caller and by address, and what the console and probes need stays served', async () => {
  const limits = { requestsPerMinute: 3, addressRequestsPerMinute: 10 }
  // Without the console, the plain pages of links are served.
  const config = { limits, trustProxy: ['127.0.0.1'], plugins: [site, sso], disabledPlugins: ['console'] }
  const server = await startServer({ config })
  const { admin, clock, url } = server
  const from = (address: string, headers = {}) => new Client(url, { ...headers, 'x-forwarded-for': address })
  const getStatus = async (path: string, method = 'GET') =>
    (await fetch(url + path, { method, redirect: 'manual' })).status

  clock.advance(15 * SECOND)
  expect(await getErrorPerTransport(admin, PING)).toEqual([undefined, undefined, undefined])
  const extensions = { code: 'rate_limited', setting: 'limits.requestsPerMinute', limit: 3, retryAfter: 45 }
  expect((await getErrorPerTransport(admin, PING)).map((error) => error.extensions)).toEqual([
    extensions,
    extensions,
    extensions,
  ])
  const { response } = await from('192.0.2.1', admin.headers).request(PING)
  expect([response.status, response.headers.get('retry-after')]).toEqual([429, '45'])

  // The address has made eight of its ten: each socket was one too.
  expect([await getStatus('/site/form', 'POST'), await getStatus('/verify?token=a')]).not.toContain(429)
  expect([await getStatus('/site/form', 'POST'), await getStatus('/verify?token=a')]).toEqual([429, 429])
  expect(await getStatus('/auth/sso/login')).toBe(429)
  const [plain, , socket] = await getErrorPerTransport(server.anonymous(), PING)
  expect(plain.extensions.setting).toBe('limits.addressRequestsPerMinute')
  expect(socket).toEqual({ code: 1013, reason: `rate_limited: ${plain.message}` })
  for (const path of ['/site/script.js', '/healthz', '/readyz'])
    await expect.poll(() => getStatus(path), { message: path }).toBe(200)

  for (const host of [1, 2, 3]) await from(`2001:db8::${host}`).query(PING)
  expect(await from('2001:db8::4').errorCodes(PING)).toEqual(['rate_limited'])
  expect(await from('192.0.2.2').errorCodes(PING)).toEqual([])

  clock.advance(MINUTE)
  expect(await admin.errorCodes(PING)).toEqual([])
  for (let made = 0; made < 10; made += 1) expect(await getStatus('/site/script.js')).toBe(200)
  expect((await fetch(`${url}/site/script.js`)).headers.get('retry-after')).toBe('45')
})

test('sockets, event streams and subscriptions are counted for each user, and given back however they end', async () => {
  const server = await startServer({ config: { limits: { sockets: 2, subscriptions: 3 } } })
  const { admin } = server
  const FIELD = 'membershipChanged { joined }'
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada')
  await community.group('Fleet', { members: [ada] })

  const stream = await subscribe(admin, FIELD, { transport: 'SSE', after: '0' })
  await stream.take(1)
  const socket = createSocketClient(admin)
  /** The code with which a subscription is refused, or else the subscription once it runs. */
  async function open(after = '0') {
    const events = socket.iterate({
      query: `subscription { membershipChanged(after: "${after}") { joined } }`,
    })
    return events.next().then(
      ({ value }) => value.errors?.[0].extensions.code ?? events,
      ([error]) => error.extensions.code,
    )
  }
  const first = await open()
  expect([await open('never'), await open('never')]).toEqual(['invalid_cursor', 'invalid_cursor'])
  expect(await open()).toBeTypeOf('object')
  expect(await open()).toBe('too_many_subscriptions')

  const [, streamed, closed] = await getErrorPerTransport(admin, `subscription { ${FIELD} }`)
  expect(streamed.extensions).toEqual({ code: 'too_many_sockets', setting: 'limits.sockets', limit: 2 })
  expect(closed).toEqual({ code: 1013, reason: `too_many_sockets: ${streamed.message}` })
  await (await subscribe(await server.as('ada'), FIELD, { after: '0' })).take(1)

  await first.return()
  await expect.poll(() => open()).toBeTypeOf('object')
  stream.close()
  await expect.poll(() => open()).toBeTypeOf('object')

  socket.terminate()
  const body = JSON.stringify({ query: `subscription { ${FIELD} }` })
  // A subscription that cannot be streamed to its client holds nothing afterwards.
  for (let turn = 0; turn < 4; turn += 1)
    await expect.poll(async () => (await post(admin, body)).status).toBe(406)
  await expect.poll(() => getSocketError(admin, { query: PING })).toBeUndefined()
})
