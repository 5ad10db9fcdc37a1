import { defineExtractor, definePlugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { subscribe } from '../support/subscriptions.ts'

const password = 'a long: local phrase'
const APP = 'https://app.invalid'
const FOREIGN = 'https://foreign.invalid'
const ME = '{ me { username } }'

const basic = (secret: string) => ({ authorization: `Basic ${btoa(`ada:${secret}`)}` })

test('only the allowed origins act with a cookie, and a GET logs nobody out', async () => {
  // The cookie comes first, so that a token must not be able to smuggle it in.
  const server = await startServer({
    config: { allowedOrigins: [`${APP}/`], extractors: ['cookie', 'bearer'] },
  })
  await createCommunityBuilder(server).user('ada', [], { password })
  const page = new Client(server.url, { origin: APP })
  await page.mutate('login', { identifier: 'ada', password })
  const cookie = page.headers.cookie!
  const preflight = async (origin: string) => {
    const headers = { origin, 'access-control-request-headers': 'content-type' }
    return Object.fromEntries((await fetch(`${server.url}/graphql`, { method: 'OPTIONS', headers })).headers)
  }

  const allowance = { 'access-control-allow-origin': APP, 'access-control-allow-credentials': 'true' }
  expect(await preflight(APP)).toMatchObject({ ...allowance, 'access-control-allow-headers': 'content-type' })
  expect(Object.fromEntries((await page.request(ME)).response.headers)).toMatchObject(allowance)
  expect(await preflight(FOREIGN)).not.toHaveProperty('access-control-allow-origin')

  for (const headers of [
    { origin: FOREIGN },
    { origin: 'null' },
    { 'sec-fetch-site': 'same-site' },
  ] as {}[]) {
    expect(await new Client(server.url, { cookie, ...headers }).refusal('logout')).toBe('foreign_origin')
  }
  const smuggler = new Client(server.url, { cookie, origin: FOREIGN, authorization: 'Bearer muster_junk' })
  expect(await smuggler.query(ME)).toEqual({ me: null })
  expect(await smuggler.refusal('login', { identifier: 'ada', password })).toBe('http_required')
  await smuggler.mutate('logout')

  const query = new URLSearchParams({ query: 'mutation { logout { errors { code } } }' })
  expect((await fetch(`${server.url}/graphql?${query}`, { headers: { cookie } })).status).toBe(405)
  expect(await page.query(ME)).toEqual({ me: { username: 'ada' } })
})

test('the destination after a login or logout is never a foreign site', async () => {
  const publicUrl = 'https://auth.invalid'
  const server = await startServer({
    config: { publicUrl, allowedOrigins: [APP], sessions: { afterLogout: '/bye' } },
  })
  await createCommunityBuilder(server).user('ada', [], { password })
  const after = async (next: string) =>
    (await server.anonymous().mutate('logout', undefined, `redirectTo(next: ${JSON.stringify(next)})`))
      .redirectTo

  expect(await after('/groups?x=1')).toBe(`${publicUrl}/groups?x=1`)
  expect(await after(`${APP}/home`)).toBe(`${APP}/home`)
  expect(await after('/.//foreign.invalid')).toBe(`${publicUrl}//foreign.invalid`)
  const foreign = [
    '',
    FOREIGN,
    '//foreign.invalid',
    '/\\foreign.invalid',
    '/\t/foreign.invalid',
    'javascript:alert(1)',
  ]
  for (const next of [
    ...foreign,
    `${APP}@foreign.invalid`,
    `${APP}.foreign.invalid`,
    `blob:${APP}/1`,
    'http://app.invalid',
  ]) {
    expect(await after(next), next).toBe(`${publicUrl}/bye`)
  }

  const { data, response } = await server
    .anonymous()
    .request(`mutation { login(input: { identifier: "ada", password: "${password}" }) { redirectTo } }`)
  expect(data.login.redirectTo).toBe(`${publicUrl}/`)
  expect(response.headers.get('set-cookie')).toMatch(
    /^__Host-muster_session=.*; HttpOnly; Secure; SameSite=Lax$/,
  )
})

test('HTTP Basic is off by default, and when on it is throttled and closed to foreign pages', async () => {
  const off = await startServer()
  await createCommunityBuilder(off).user('ada', [], { password })
  expect(await new Client(off.url, basic(password)).query(ME)).toEqual({ me: null })

  const config = { extractors: ['bearer', 'basic'], login: { perAccount: { attempts: 2 } } }
  const { url, app } = await startServer({ config, databaseUrl: off.databaseUrl })
  for (const _ of [1, 2, 3])
    expect(await new Client(url, basic(password)).query(ME)).toEqual({ me: { username: 'ada' } })
  expect(await app.db.prisma.session.count()).toBe(0)
  expect(await new Client(url, { ...basic(password), origin: FOREIGN }).errorCodes(ME)).toEqual([
    'foreign_origin',
  ])
  for (const _ of [1, 2]) expect(await new Client(url, basic('wrong')).query(ME)).toEqual({ me: null })
  const { errors, response } = await new Client(url, basic(password)).request(ME)
  expect([errors[0].extensions.code, response.status < 500]).toEqual(['too_many_attempts', true])
})

test('a plugin’s extractor finds a token elsewhere, and bad credentials do not make way for the cookie', async () => {
  const header = defineExtractor({
    id: 'header',
    extract({ headers }) {
      const token = headers.get('x-api-key')
      if (token === 'crash') throw new Error('Cannot read it')
      return token ? { token } : undefined
    },
  })
  const server = await startServer({
    config: { plugins: [definePlugin({ id: 'acme', extractors: [header] })] },
  })
  await createCommunityBuilder(server).user('ada', [], { password })
  const client = server.anonymous()
  await client.mutate('login', { identifier: 'ada', password })

  client.headers['x-api-key'] = server.admin.headers.authorization!.replace('Bearer ', '')
  expect(await client.query(ME)).toEqual({ me: { username: 'root' } })
  client.headers['x-api-key'] = 'junk'
  expect(await client.query(ME)).toEqual({ me: null })

  // One that throws has found nothing.
  client.headers['x-api-key'] = 'crash'
  expect(await client.query(ME)).toEqual({ me: { username: 'ada' } })
  expect(server.logs).toContainEqual(expect.objectContaining({ plugin: 'acme', msg: 'An extractor failed' }))
})

test('a subscription by HTTP Basic logs in once, and ends with a new password', async () => {
  const logins: unknown[] = []
  const watcher = definePlugin({
    id: 'watcher',
    hooks: { after_authenticate: ({ code }) => void logins.push(code) },
  })
  const server = await startServer({ config: { plugins: [watcher], extractors: ['bearer', 'basic'] } })
  const make = createCommunityBuilder(server)
  const ada = await make.user('ada', [], { password })
  const after = (await server.admin.query('{ eventCursor }')).eventCursor
  const client = new Client(server.url, basic(password))
  const stream = await subscribe(client, 'membershipChanged { joined }', { after, transport: 'SSE' })

  await make.group('Pilots', { members: [ada] })
  await stream.take(1)
  await server.admin.mutate('setUserPassword', { userId: ada.id, password: 'quite another phrase' })
  expect(await stream.end()).toEqual(['unauthenticated'])
  expect(logins).toEqual([null])
})
