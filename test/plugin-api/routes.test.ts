import { once } from 'node:events'
import { request as httpRequest } from 'node:http'
import { definePlugin, defineRoute, Refusal, type Guard } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import type { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { openTestApp, startServer } from '../support/server.ts'

const PAGE = { accept: 'text/html,*/*' }
const password = 'correct horse battery staple'

const get = ({ url, headers }: Client, path: string, more = {}, init: RequestInit = {}) =>
  fetch(url + path, { redirect: 'manual', headers: { ...headers, ...more }, ...init })

const open = (name: string, path: string, handle: any = () => new Response(name), more = {}) =>
  defineRoute({ name, path, guard: 'public', handle, ...more })

const GUARDS: Record<string, Guard | undefined> = {
  usual: undefined,
  open: 'public',
  member: {},
  directory: { backends: ['ldap', 'eve'] },
  mailed: { verifiedEmail: true },
  phoned: { verifiedPhone: true },
  permitted: { permission: 'acme.enter' },
}
const guarded = definePlugin({
  id: 'acme',
  permissions: [{ id: 'enter', description: 'Enter the lounge.' }],
  routes: Object.entries(GUARDS).map(([name, guard]) =>
    defineRoute({
      name,
      path: `/${name}`,
      methods: ['GET', 'POST'],
      guard,
      handle: (_request, { caller }) => new Response(caller?.username ?? 'nobody'),
    }),
  ),
})

/** For each guard: who got in, where the browser was sent, or the status and code of the refusal. */
async function outcomes(client: Client, headers = {}, init = {}) {
  const each = Object.keys(GUARDS).map(async (name) => {
    const response = await get(client, `/acme/${name}?tab=2`, headers, init)
    const text = await response.text()
    const location = response.headers.get('location')
    if (location) return [name, decodeURIComponent(location.replace(client.url, ''))]
    const code = text.startsWith('{') ? ` ${JSON.parse(text).errors[0].code}` : ''
    return [name, response.ok ? text : `${response.status}${code}`]
  })
  return Object.fromEntries(await Promise.all(each))
}

async function loggedIn(server, username: string) {
  const browser = server.anonymous()
  await browser.mutate('login', { identifier: username, password })
  return browser
}

test('a browser is sent to meet a guard and brought back, and a program gets 401 or 403', async () => {
  const site = definePlugin({ id: 'console', basePath: '/', routes: [open('page', '/*path')] })
  const server = await startServer({ config: { plugins: [guarded, site] } })
  const community = createCommunityBuilder(server)
  await community.user('bob', [], { password })
  await community.user('ada', ['home'], { password, email: 'ada@example.org', permissions: ['acme.enter'] })

  expect(await outcomes(server.anonymous(), PAGE)).toMatchObject({
    usual: '/login?next=/acme/usual?tab=2',
    open: 'nobody',
    directory: '/login?next=/acme/directory?tab=2&backends=ldap,eve',
    permitted: '/login?next=/acme/permitted?tab=2',
  })
  expect(await outcomes(await loggedIn(server, 'bob'), PAGE)).toEqual({
    usual: '/characters?next=/acme/usual?tab=2',
    open: 'bob',
    member: 'bob',
    directory: '/login?next=/acme/directory?tab=2&backends=ldap,eve',
    mailed: '/account/emails?next=/acme/mailed?tab=2',
    phoned: '/account/phones?next=/acme/phoned?tab=2',
    permitted: '403',
  })
  expect(await outcomes(server.anonymous())).toMatchObject({ usual: '401 unauthenticated', open: 'nobody' })
  expect(await outcomes(await server.as('bob'))).toEqual({
    usual: '403 main_character_required',
    open: 'bob',
    member: 'bob',
    directory: '403 backend_required',
    mailed: '403 verified_email_required',
    phoned: '403 verified_phone_required',
    permitted: '403 forbidden',
  })
  expect(await outcomes(await loggedIn(server, 'ada'), PAGE)).toMatchObject({
    usual: 'ada',
    mailed: 'ada',
    permitted: 'ada',
  })

  const reader = await server.as('ada', { scopes: ['account.read'] })
  expect(await outcomes(reader)).toMatchObject({ usual: 'ada', permitted: '403 forbidden' })
  expect(await outcomes(reader, {}, { method: 'POST' })).toMatchObject({ usual: '403 forbidden' })
})

test('a browser goes to the operator’s own front end, and without any is told what is wrong', async () => {
  const frontend = { url: 'https://app.example.org/', loginRoute: '/enter?style=plain' }
  const elsewhere = await startServer({ config: { plugins: [guarded], frontend } })
  const sent = await get(elsewhere.anonymous(), '/acme/usual', PAGE)
  expect(decodeURIComponent(sent.headers.get('location')!)).toBe(
    `https://app.example.org/enter?style=plain&next=${elsewhere.url}/acme/usual`,
  )

  const noLoginPage = definePlugin({ id: 'console' })
  const bare = await startServer({ config: { plugins: [guarded, noLoginPage] } })
  const refused = await get(bare.anonymous(), '/acme/usual', PAGE)
  expect([refused.status, await refused.text()]).toEqual([401, 'You need to log in.\n'])
})

test('a page of another site can link to a route, but cannot post to it or read it as the user', async () => {
  const server = await startServer({
    config: { plugins: [guarded], allowedOrigins: ['https://ours.example'] },
  })
  await createCommunityBuilder(server).user('ada', ['home'], { password })
  const ada = await loggedIn(server, 'ada')
  const post = (client: Client, headers: object) => outcomes(client, headers, { method: 'POST' })
  const refused = { usual: '403 foreign_origin', open: '403 foreign_origin' }

  expect(await post(ada, { origin: 'https://theirs.example' })).toMatchObject(refused)
  expect(await post(ada, { origin: 'null' })).toMatchObject(refused)
  expect(await post(ada, { 'sec-fetch-site': 'same-site' })).toMatchObject(refused)
  expect(await post(ada, { origin: server.url })).toMatchObject({ usual: 'ada' })
  expect(await post(ada, { origin: 'https://ours.example' })).toMatchObject({ usual: 'ada' })
  expect(await post(await server.as('ada'), { origin: 'https://theirs.example' })).toMatchObject({
    usual: 'ada',
  })

  // Node's fetch sets the mode itself.
  async function statusBy(mode: string) {
    const headers = { ...ada.headers, 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': mode }
    const [response] = await once(httpRequest(`${server.url}/acme/usual`, { headers }).end(), 'response')
    return response.resume().statusCode
  }
  expect([await statusBy('navigate'), await statusBy('no-cors')]).toEqual([200, 401])
})

test('a handler gets the request and its parameters, and names turn into URLs', async () => {
  const page = defineRoute({
    name: 'page',
    path: '/:space/pages/*title',
    methods: ['GET', 'PUT'],
    guard: 'public',
    handle: async (request, { params, urlFor }): Promise<Response> =>
      Response.json(
        {
          params,
          url: request.url,
          body: await request.text(),
          self: urlFor(page, params),
          home: urlFor('wiki.home'),
        },
        {
          status: 201,
          headers: [
            ['set-cookie', 'a=1'],
            ['set-cookie', 'b=2'],
            ['cache-control', 'max-age=5'],
          ],
        },
      ),
  })
  const wiki = definePlugin({
    id: 'wiki',
    basePath: '/apps/wiki',
    routes: [page, open('home', '/'), open('index', '/main/pages/index')],
  })
  const server = await startServer({ config: { plugins: [wiki] } })
  const anyone = server.anonymous()
  const path = '/apps/wiki/a%2Fb%20c/pages/x/%D1%8F'

  const response = await get(anyone, `${path}?v=1`, {}, { method: 'PUT', body: 'text' })
  expect(await response.json()).toEqual({
    params: { space: 'a/b c', title: 'x/я' },
    url: `${server.url}${path}?v=1`,
    body: 'text',
    self: server.url + path,
    home: `${server.url}/apps/wiki`,
  })
  expect([response.status, response.headers.getSetCookie()]).toEqual([201, ['a=1', 'b=2']])
  expect(response.headers.get('cache-control')).toBe('max-age=5')
  expect(response.headers.get('content-security-policy')).toContain("default-src 'self'")

  expect(await (await get(anyone, '/apps/wiki/')).text()).toBe('home')
  expect(await (await get(anyone, '/apps/wiki/main/pages/index')).text()).toBe('index')
  expect((await get(anyone, '/apps/wiki', {}, { method: 'HEAD' })).status).toBe(200)
  const wrong = await get(anyone, '/apps/wiki', {}, { method: 'DELETE' })
  expect([wrong.status, wrong.headers.get('allow')]).toEqual([405, 'GET, HEAD'])
  expect((await get(anyone, '/apps/wiki/s/pages/..%2Fsecret')).status).toBe(404)
  expect((await get(anyone, '/apps/wiki/%E0%A4%A/pages')).status).toBe(404)
  expect((await get(anyone, path, {}, { method: 'PUT', body: 'x'.repeat(2 ** 21) })).status).toBe(413)

  const { urlFor } = server.app.plugins.contextOf(wiki)
  expect(urlFor('wiki.home')).toBe(`${server.url}/apps/wiki`)
  expect(() => urlFor('wiki.nope')).toThrow('There is no route "wiki.nope"')
  expect(() => urlFor('wiki.page')).toThrow('The parameter "space" is missing')
  expect(() => urlFor(page, { space: '..', title: '' })).toThrow('"space" cannot be ".."')
})

test('the server’s paths win, and a handler that fails harms nothing else', async () => {
  const greedy = definePlugin({
    id: 'greedy',
    basePath: '/',
    routes: [
      open('api', '/graphql', undefined, { methods: ['POST'] }),
      open('probe', '/healthz'),
      open('throws', '/throws', () => Promise.reject(new Error('a secret'))),
      open('empty', '/empty', () => undefined),
      open('refuses', '/refuses', () =>
        Promise.reject(new Refusal({ code: 'too_late', message: 'Too late.' })),
      ),
      open(
        'breaks',
        '/breaks',
        () => new Response(new ReadableStream({ pull: (stream) => stream.error(new Error('x')) })),
      ),
    ],
  })
  const { anonymous, admin, logs } = await startServer({ config: { plugins: [greedy] } })

  for (const path of ['/throws', '/empty']) {
    const response = await get(anonymous(), path)
    expect(response.status).toBe(500)
    expect(await response.text()).not.toContain('secret')
  }
  expect(logs).toContainEqual(expect.objectContaining({ msg: 'A route failed', route: 'greedy.throws' }))
  const refused = await get(anonymous(), '/refuses')
  expect([refused.status, await refused.json()]).toEqual([
    400,
    { errors: [{ code: 'too_late', message: 'Too late.' }] },
  ])
  await expect(get(anonymous(), '/breaks').then((response) => response.text())).rejects.toThrow(
    /fetch failed|terminated/,
  )

  expect(await (await get(anonymous(), '/healthz')).text()).toBe('ok\n')
  expect(await admin.query('{ me { username } }')).toEqual({ me: { username: 'root' } })
})

test('a clash or a malformed route stops the start, and names the plugins', async () => {
  const start = (...plugins: any[]) => openTestApp({ config: { plugins } })
  const at = (id: string, basePath: string, ...routes: any[]) => ({ id, basePath, routes })

  await expect(
    start(at('one', '/wiki', open('page', '/:title')), at('two', '/', open('edit', '/wiki/edit'))),
  ).rejects.toThrow(
    'The route "edit" of the plugin "two" (/wiki/edit) clashes with "page" of the plugin "one" (/wiki/:title).',
  )
  await expect(start(at('one', '/a', open('x', '/:x'), open('y', '/:y')))).rejects.toThrow(
    '"y" of the plugin "one"',
  )
  await expect(start(at('one', '/a', open('x', '/:x/:x')))).rejects.toThrow(
    '"one.x" has two parameters of one name',
  )
  await expect(start(at('one', 'a', open('x', '/*rest/more', undefined, { gaurd: {} })))).rejects.toThrow(
    /"one" is not valid:\n {2}basePath: .*\n {2}routes\[0\].path: .*\n {2}routes\[0\].gaurd/,
  )
  await expect(
    start({ id: 'one', menuEntries: [{ id: 'x', title: 'X', to: open('gone', '/') }] }),
  ).rejects.toThrow('menuEntries[0].to: The plugin does not list the route "gone"')
  await expect(
    start({ id: 'one', menuEntries: [{ id: 'x', title: 'X', to: 'javascript:alert(1)' }] }),
  ).rejects.toThrow('menuEntries[0].to: Expected')
})
