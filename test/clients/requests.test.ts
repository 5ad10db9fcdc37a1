import { definePlugin, defineRoute } from '@muster-auth/sdk'
import { createClient } from 'graphql-ws'
import { expect, onTestFinished, test } from 'vitest'
import { WebSocket } from 'ws'
import { getSocketError, post } from '../limits/support.ts'
import { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer, type TestServer } from '../support/server.ts'
import { subscribe } from '../support/subscriptions.ts'

const ME = '{ me { username } }'
const GATEWAY = 'Bearer eyJhbGciOiJIUzI1NiJ9.e30.signature'
const origin = 'https://foreign.invalid'
const password = 'a long local phrase'

const toOutcome = ({ data, errors }: any) => errors?.[0].extensions.code ?? data.me?.username ?? 'nobody'

/** Who the server takes a socket's client for, or the code with which it closes the socket. */
async function askOverSocket(url: string, headers: {}, connectionParams?: {}, more = {}) {
  const client = createClient({
    url: url.replace('http', 'ws'),
    connectionParams,
    retryAttempts: 0,
    webSocketImpl: class extends WebSocket {
      constructor(address: string, protocol: string) {
        super(address, protocol, { headers })
      }
    },
  })
  onTestFinished(() => client.terminate())
  return Array.fromAsync(client.iterate({ query: ME, ...more })).then(
    ([result]) => toOutcome(result),
    ({ code }) => code,
  )
}

async function logInAda(server: TestServer) {
  await createCommunityBuilder(server).user('ada', [], { password })
  const browser = server.anonymous()
  await browser.mutate('login', { identifier: 'ada', password })
  return browser.headers.cookie!
}

test('a slash after the path, an empty operation name and a token among `headers` are accepted', async () => {
  const { admin, url } = await startServer()
  const { authorization } = admin.headers
  const response = await admin.fetch('/graphql/', {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query: ME, operationName: '' }),
  })
  expect(toOutcome(await response.json())).toBe('root')
  expect(toOutcome(await (await admin.fetch(`/graphql/?query=${ME}&operationName=`)).json())).toBe('root')
  for (const params of [
    { headers: { authorization } },
    { headers: { Authorization: authorization!.replace('Bearer ', '') } },
    { authorization: GATEWAY, headers: { authorization } },
  ])
    expect(await askOverSocket(`${url}/graphql/`, {}, params, { operationName: '' })).toBe('root')
  for (const headers of [null, 'text', { authorization: 1 }])
    expect(await askOverSocket(`${url}/graphql`, {}, { headers })).toBe('nobody')

  const tooLarge = { query: 'query Named { users(first: 1001) { totalCount } }', operationName: '' }
  expect(toOutcome(await (await post(admin, JSON.stringify(tooLarge))).json())).toBe('invalid_page_size')
  expect((await getSocketError(admin, tooLarge)).extensions.code).toBe('invalid_page_size')
})

test("a gateway's bearer token changes nothing, and a token of ours that has ended hides the cookie", async () => {
  const route = (name: string, guard: 'public' | {}) =>
    defineRoute({
      name,
      path: `/${name}`,
      methods: ['GET', 'POST'],
      guard,
      handle: (_request, { caller }) => new Response(caller?.username ?? 'nobody'),
    })
  const plugins = [definePlugin({ id: 'acme', routes: [route('open', 'public'), route('closed', {})] })]
  const server = await startServer({ config: { plugins } })
  const { url, clock } = server
  const cookie = await logInAda(server)

  async function askEverywhere(headers: Record<string, string>) {
    const client = new Client(url, headers)
    const streamed = await (await post(client, JSON.stringify({ query: ME }), 'text/event-stream')).text()
    const page = await client.fetch('/acme/open', { method: 'POST' })
    const { authorization, ...others } = headers
    return [
      toOutcome(await client.request(ME)),
      toOutcome(JSON.parse(/^data: (.+)/m.exec(streamed)![1]!)),
      page.ok ? await page.text() : page.status,
      await askOverSocket(`${url}/graphql`, headers),
      await askOverSocket(`${url}/graphql`, others, { headers: { authorization } }),
    ]
  }
  const everywhere = (outcome: string) => Array.from({ length: 5 }, () => outcome)

  for (const authorization of [GATEWAY, 'Bearer']) {
    expect(await askEverywhere({ cookie, authorization })).toEqual(everywhere('ada'))
    expect(await askEverywhere({ cookie, authorization, origin })).toEqual([
      'foreign_origin',
      'foreign_origin',
      403,
      4403,
      4403,
    ])
  }
  const loggedOut = new Client(url, { authorization: GATEWAY, accept: 'text/html' })
  expect((await loggedOut.fetch('/acme/closed')).headers.get('location')).toContain('/login')

  expect(await askEverywhere({ cookie, ...server.admin.headers })).toEqual(everywhere('root'))
  const expired = await server.as('root', { expiresAt: new Date(clock.now().getTime() + 1000) })
  clock.advance(2000)
  await server.admin.mutate('revokeApiToken', { id: '1' })
  for (const { headers } of [expired, server.admin])
    expect(await askEverywhere({ cookie, ...headers })).toEqual(everywhere('nobody'))
})

test('with `tryNextExtractor`, refused credentials make way for the next, but not within a subscription', async () => {
  const server = await startServer({
    config: {
      extractors: ['bearer', 'basic', 'cookie'],
      tryNextExtractor: true,
      login: { perAccount: { attempts: 2 } },
    },
  })
  const cookie = await logInAda(server)
  const ask = async (headers: Record<string, string>) =>
    toOutcome(await new Client(server.url, headers).request(ME))

  const stream = await subscribe(
    new Client(server.url, { cookie, ...server.admin.headers }),
    'membershipChanged { cursor }',
  )
  await server.admin.mutate('revokeApiToken', { id: '1' })
  expect(await stream.end()).toEqual(['unauthenticated'])
  expect(await ask({ cookie, ...server.admin.headers })).toBe('ada')
  expect(await ask({ cookie, ...server.admin.headers, origin })).toBe('nobody')

  const authorization = `Basic ${btoa('root:wrong')}`
  expect(await ask({ authorization })).toBe('nobody')
  expect(await ask({ authorization, cookie })).toBe('ada')
  expect(await ask({ authorization })).toBe('too_many_attempts')
  expect(await ask({ authorization, cookie })).toBe('ada')
})
