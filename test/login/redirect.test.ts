import { defineMutation, definePlugin, defineRoute, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { MINUTE } from '../../server/platform/time.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { sso, createSsoBrowser } from './sso.ts'

const ADA = { externalId: '1', username: 'ada' }

test('a state works once, for ten minutes, in the browser that asked for it', async () => {
  const server = await startServer({ config: { plugins: [sso] } })
  const { loginBackends } = await server.anonymous().query('{ loginBackends { loginUrl } }')
  expect(loginBackends).toEqual([{ loginUrl: null }, { loginUrl: `${server.url}/auth/sso/login` }])
  const browser = createSsoBrowser(server)
  const [departure, otherTab] = [await browser.depart('/groups?tab=2'), await browser.depart()]
  const copy = createSsoBrowser(server, new Map(browser.cookies))

  const stranger = createSsoBrowser(server)
  await stranger.depart()
  expect(await stranger.arrive(departure, ADA)).toBe('invalid_state')
  expect(await browser.visit(browser.returnUrl(departure, ADA))).toBe(`${server.url}/groups?tab=2`)
  expect(await browser.me('sessions { backendId }')).toMatchObject({
    username: 'ada',
    sessions: [{ backendId: 'sso' }],
  })
  expect(await copy.arrive(departure, ADA)).toBe('invalid_state')
  server.clock.advance(10 * MINUTE)
  expect(await copy.arrive(otherTab, ADA)).toBe('invalid_state')
  expect([await copy.me(), await stranger.me()]).toEqual([null, null])
})

test('errors reach the front end as a code, and nobody is sent to a foreign site', async () => {
  const server = await startServer({
    config: { plugins: [sso], frontend: { url: 'https://app.invalid/auth/' } },
  })
  const browser = createSsoBrowser(server)
  const back = browser.returnUrl(await browser.depart('https://foreign.invalid/'), null)
  expect(await browser.visit(back)).toBe('https://app.invalid/auth/?error=invalid_credentials')
  expect(await browser.logIn({ username: 'no id' } as any)).toBe('backend_unavailable')
  expect(await browser.logIn({ ...ADA, isActive: false })).toBe('account_inactive')
  expect(await browser.me()).toBeNull()
  expect((await fetch(`${server.url}/auth/sso/login`, { method: 'POST', redirect: 'manual' })).status).toBe(
    405,
  )
})

test('a link completes only for the user who began it', async () => {
  const server = await startServer({ config: { plugins: [sso] } })
  const browser = createSsoBrowser(server)
  await browser.logIn(ADA)
  const departure = await browser.beginLink('sso')
  await browser.logIn({ externalId: '2', username: 'bob' })
  expect(await browser.arrive(departure, { externalId: '3', username: 'cyd' })).toBe('unauthenticated')
  expect(await browser.link(ADA)).toBe('identity_taken')
  expect((await browser.me()).username).toBe('bob')
})

const [ssoBackend] = sso.backends!

const withCallbackPaths = (...callbackPaths: string[]) =>
  definePlugin({
    id: 'sso',
    backends: [{ ...ssoBackend!, redirect: { ...ssoBackend!.redirect!, callbackPaths } }],
  })

const wiki = definePlugin({
  id: 'wiki',
  routes: [
    defineRoute({ name: 'page', path: '/:title', guard: 'public', handle: () => new Response('A page') }),
  ],
})

test('a backend may have more callback paths, unless something else has them', async () => {
  const plugins = [withCallbackPaths('/back', '/back/', '/wiki/back'), wiki]
  const server = await startServer({ config: { plugins } })
  const browser = createSsoBrowser(server)
  for (const path of ['/back', '/back/', '/auth/sso/callback']) {
    const url = browser.returnUrl(await browser.depart(), ADA)
    expect(url).toContain(`${server.url}/back?`)
    expect(await browser.comeBack(url.replace('/back', path))).toBeNull()
  }
  expect(await (await fetch(`${server.url}/wiki/back`)).text()).toBe('A page')
  expect(JSON.stringify(server.logs)).toContain('The route keeps it')

  for (const [path, problem] of [
    ['/wiki/back', 'clashes with the route "wiki.page"'],
    ['/graphql', 'callback path /graphql is already used'],
    ['/auth/sso/login', 'is already used'],
    ['//elsewhere.invalid', 'Expected a path such as'],
    ['/a/../b', 'Expected a path such as'],
  ] as const) {
    const config = { plugins: [withCallbackPaths(path), wiki] }
    const start = async () => (await openTestApp({ config, databaseUrl: server.databaseUrl })).muster.serve()
    await expect(start()).rejects.toThrow(problem)
  }
})

test('a plugin begins a link with the usual checks, and its data reaches the backend', async () => {
  const seen: unknown[] = []
  const { redirect } = ssoBackend!
  const plugin = definePlugin({
    id: 'sso',
    backends: [
      {
        id: 'sso',
        redirect: {
          begin: (flow, context) => (seen.push(flow.data), redirect!.begin(flow, context)),
          complete: (given, flow, context) => (
            seen.push(flow.data),
            redirect!.complete(given, flow, context)
          ),
        },
      },
    ],
    mutations: [
      defineMutation({
        name: 'beginSso',
        description: 'Begins a link.',
        guard: {},
        input: z.object({ data: z.string(), allowsOlderLogin: z.boolean().optional() }),
        output: z.object({ url: z.string() }),
        resolve: async (options, { session }) => ({ url: await session.beginLink('sso', options) }),
      }),
    ],
    routes: [
      defineRoute({
        name: 'link',
        path: '/link',
        guard: {},
        handle: async (_request, { session }) => Response.redirect(await session.beginLink('sso')),
      }),
    ],
  })
  const server = await startServer({ config: { plugins: [plugin] } })
  const browser = createSsoBrowser(server)
  await browser.logIn(ADA)
  const data = 'é'.repeat(499)
  expect(await browser.arrive(await browser.beginRedirect('beginSso', { data }, 'url'), ADA)).toBeNull()
  expect(seen).toEqual([undefined, undefined, data, data])

  expect(await browser.api().refusal('beginSso', { data: `${data}!` })).toBeDefined()
  expect(JSON.stringify(server.logs)).toContain('may have 1000 bytes as JSON, but it has 1001')
  expect(await browser.visit(`${server.url}/sso/link`)).toBeNull()
  expect(await server.admin.refusal('beginSso', { data, allowsOlderLogin: true })).toBe('session_required')
  server.clock.advance(60 * MINUTE)
  expect(await browser.api().refusal('beginSso', { data })).toBe('recent_login_required')
})
