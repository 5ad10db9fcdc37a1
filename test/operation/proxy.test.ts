import { expect, test } from 'vitest'
import { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { subscribe } from '../support/subscriptions.ts'

const password = 'a long local phrase'
const SITE = 'https://auth.invalid'
const FORWARDED = {
  'x-forwarded-proto': 'https',
  'x-forwarded-host': 'auth.invalid',
  'x-forwarded-for': '192.0.2.7',
  'x-request-id': 'from-the-proxy',
}
const LOGIN = `mutation { login(input: { identifier: "ada", password: "${password}" }) { redirectTo(next: "/groups") } }`

async function logInThrough(trustProxy: string[]) {
  const server = await startServer({ config: { trustProxy } })
  await createCommunityBuilder(server).user('ada', [], { password })
  const browser = new Client(server.url, { ...FORWARDED })
  const { data, response } = await browser.request(LOGIN)
  const fromSite = new Client(server.url, { ...browser.headers, origin: SITE })
  return {
    url: server.url,
    browser,
    redirectTo: data.login.redirectTo,
    cookie: response.headers.get('set-cookie'),
    requestId: response.headers.get('x-request-id'),
    address: (await server.app.db.prisma.session.findFirstOrThrow()).address,
    overHttp: await fromSite.errorCodes('{ me { id } }'),
    overSocket: await (await subscribe(fromSite, 'membershipChanged { joined }', { after: 'none' })).end(),
  }
}

test('a trusted proxy says who is calling, and how they reach the server', async () => {
  const { browser, ...seen } = await logInThrough(['127.0.0.0/8'])
  expect(seen).toMatchObject({
    redirectTo: `${SITE}/groups`,
    cookie: expect.stringMatching(/^__Host-.*; Secure/),
    requestId: 'from-the-proxy',
    address: '192.0.2.7',
    overHttp: [],
    overSocket: ['invalid_cursor'],
  })

  browser.headers['x-request-id'] = 'not "an" id'
  const { response } = await browser.request('mutation { logout { errors { code } } }')
  expect(response.headers.get('set-cookie')).toMatch(/^__Host-.*Max-Age=0/)
  expect(response.headers.get('x-request-id')).toMatch(/^[\da-f-]{36}$/)
})

test('the same headers count for nothing from anyone else', async () => {
  const seen = await logInThrough(['192.0.2.1'])
  expect(seen).toMatchObject({
    redirectTo: `${seen.url}/groups`,
    cookie: expect.not.stringContaining('Secure'),
    requestId: expect.stringMatching(/^[\da-f-]{36}$/),
    address: '127.0.0.1',
    overHttp: ['foreign_origin'],
    overSocket: ['closed 4403'],
  })
})
