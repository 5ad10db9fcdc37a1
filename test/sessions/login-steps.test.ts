import { defineBackend, definePlugin, defineQuery, defineRoute, Refusal, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { MINUTE } from '../../server/platform/time.ts'
import { PASSWORD as password } from '../self-service/support.ts'
import { Client } from '../support/client.ts'
import { createBrowser } from '../support/redirects.ts'
import { startServer } from '../support/server.ts'

/** A plugin that asks everyone but `bo` for a code, which is its own id. */
function secondStep(id: string) {
  const step = defineRoute({
    name: 'step',
    path: '/',
    guard: 'public',
    methods: ['GET', 'POST'],
    async handle(request, { session }) {
      if (request.method === 'GET') return Response.json((await session.getPendingUser())?.username ?? null)
      const code = await request.text()
      return Response.json(await session.completeStep(() => code === id))
    },
  })
  return definePlugin({
    id,
    routes: [step],
    hooks: {
      before_session({ user }, { urlFor }) {
        if (user.firstName === 'Banned') throw new Refusal({ code: 'banned', message: 'No.' })
        if (user.firstName === 'False') return false as never
        return user.username === 'bo' ? undefined : { stepUrl: urlFor(step) }
      },
    },
  })
}

const door = definePlugin({
  id: 'door',
  backends: [
    defineBackend({
      id: 'sso',
      redirect: {
        begin: ({ callbackUrl, state }) => `${callbackUrl}?state=${state}`,
        complete: () => ({ externalId: '1', username: 'cy' }),
      },
    }),
  ],
  routes: [
    defineRoute({
      name: 'in',
      path: '/',
      guard: 'public',
      methods: ['POST', 'DELETE'],
      async handle(request, { session }) {
        if (request.method === 'DELETE') return Response.json(await session.logOut().then(() => null))
        const { userId, next, ...credentials } = await request.json()
        return Response.json(
          await session.logIn(userId ?? (await session.checkCredentials(credentials)).id, { next }),
        )
      },
    }),
    defineRoute({
      name: 'secret',
      path: '/secret',
      guard: {},
      loginUrl: '/auth/sso/login',
      handle: () => new Response(),
    }),
  ],
  queries: [
    defineQuery({
      name: 'sneak',
      description: '',
      guard: 'public',
      output: z.boolean(),
      resolve: async (_input, { session }) => (await session.logIn('1')).isComplete,
    }),
  ],
})

async function setUp(...plugins: any[]) {
  const server = await startServer({
    config: {
      plugins: [door, ...plugins],
      extractors: ['bearer', 'basic', 'cookie'],
      login: { perAccount: { attempts: 3, windowMinutes: 60 } },
    },
  })
  const ids: Record<string, string> = {}
  for (const username of ['ada', 'bo'])
    ids[username] = (await server.admin.mutate('createUser', { username, password }, 'user { id }')).user.id
  return { ...server, ids }
}

async function send(client: Client, path: string, body?: unknown, method = body ? 'POST' : 'GET') {
  const answer: any = await (
    await client.fetch(path, {
      method,
      body: typeof body === 'object' ? JSON.stringify(body) : (body as string),
    })
  ).json()
  return answer?.errors?.[0].code ?? answer
}

const whoIs = async (client: Client) => (await client.query('{ me { username } }')).me?.username
const logIn = (client: Client, next?: string) =>
  client.attempt('login', { identifier: 'ada', password, next }, 'stepUrl user { id }')

test('a login has no session until every plugin has had its step', async () => {
  const { anonymous, url } = await setUp(secondStep('one'), secondStep('two'))
  const browser = anonymous()

  expect(await logIn(browser, '/fleet')).toMatchObject({
    errors: [{ code: 'step_required' }],
    stepUrl: `${url}/one`,
    user: null,
  })
  expect([await whoIs(browser), await send(browser, '/one'), await send(browser, '/two')]).toEqual([
    undefined,
    'ada',
    null,
  ])
  expect(await send(browser, '/two', 'two')).toBe('no_pending_login')
  expect(await send(anonymous(), '/one', 'one')).toBe('no_pending_login')
  expect(await send(browser, '/one', 'wrong')).toBe('invalid_credentials')

  const copy = new Client(url, { ...browser.headers })
  expect(await send(browser, '/one', 'one')).toEqual({ isComplete: false, redirectTo: `${url}/two` })
  expect(await send(copy, '/one', 'one')).toBe('no_pending_login')
  expect(await whoIs(browser)).toBeUndefined()
  expect(await send(browser, '/two', 'two')).toEqual({ isComplete: true, redirectTo: `${url}/fleet` })
  expect(await browser.query('{ me { sessions { backendId } } }')).toEqual({
    me: { sessions: [{ backendId: 'password' }] },
  })
})

test('a waiting login ends with time, a logout or a new password, and a new login gives no new guesses', async () => {
  const { anonymous, admin, clock, ids } = await setUp(secondStep('one'))
  const browser = anonymous()
  const endings = [
    async () => clock.advance(10 * MINUTE),
    () => browser.mutate('logout'),
    () => admin.mutate('setUserPassword', { userId: ids.ada, password }),
  ]
  for (const end of endings) {
    await logIn(browser)
    expect(await send(browser, '/one', 'wrong')).toBe('invalid_credentials')
    await end()
    expect(await send(browser, '/one', 'one')).toBe('no_pending_login')
  }

  await logIn(browser)
  expect(await send(browser, '/one', 'one')).toBe('too_many_attempts')
})

test('the hook runs on every path, and anything but its consent refuses', async () => {
  const server = await setUp(secondStep('one'))
  const { anonymous, admin, url, ids } = server
  const basic = (name: string) => new Client(url, { authorization: `Basic ${btoa(`${name}:${password}`)}` })

  expect(await basic('ada').errorCodes('{ me { id } }')).toEqual(['step_required'])
  expect(await whoIs(basic('bo'))).toBe('bo')
  expect(await send(anonymous(), '/door', { userId: ids.ada })).toEqual({
    isComplete: false,
    redirectTo: `${url}/one`,
  })

  const browser = createBrowser(server)
  expect(await browser.visit(await browser.visit(`${url}/auth/sso/login?next=/map`))).toBe(`${url}/one`)
  expect(await browser.me()).toBeNull()
  expect(await send(browser.api(), '/one', 'one')).toEqual({ isComplete: true, redirectTo: `${url}/map` })

  for (const [firstName, code] of [
    ['Banned', 'banned'],
    ['False', 'backend_unavailable'],
  ]) {
    await admin.mutate('updateUser', { userId: ids.bo, firstName })
    expect(await anonymous().refusal('login', { identifier: 'bo', password })).toBe(code)
    expect(
      await server.app.db.prisma.auditLogEntry.count({
        where: { action: 'login', outcome: { not: 'succeeded' }, code },
      }),
    ).toBe(1)
  }
})

test('a route checks credentials, logs in and logs out, and a query cannot', async () => {
  const { anonymous, admin, url, ids } = await setUp()
  const browser = anonymous()

  expect(await send(browser, '/door', { identifier: 'ada', password: 'wrong' })).toBe('invalid_credentials')
  expect(
    await send(browser, '/door', { identifier: 'ada', password, next: 'https://foreign.example/' }),
  ).toEqual({ isComplete: true, redirectTo: `${url}/` })
  expect(await whoIs(browser)).toBe('ada')
  await send(browser, '/door', undefined, 'DELETE')
  expect(await whoIs(browser)).toBeUndefined()

  await admin.mutate('setUserActive', { userId: ids.bo, isActive: false })
  expect(await send(browser, '/door', { userId: ids.bo })).toBe('account_inactive')
  expect((await browser.request('{ sneak }')).errors).toHaveLength(1)
  expect(await whoIs(browser)).toBeUndefined()

  const page = await browser.fetch('/door/secret', { headers: { accept: 'text/html' } })
  expect(page.headers.get('location')).toBe(`${url}/auth/sso/login?next=%2Fdoor%2Fsecret`)
})
