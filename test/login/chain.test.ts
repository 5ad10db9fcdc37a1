import { defineBackend, definePlugin, Refusal, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { directory, logIn } from './directory.ts'

const PASSWORD = 'a long local phrase'

test('the first backend that knows the credentials wins, and one that is down is passed over', async () => {
  const north = directory('north', { ada: {} })
  const south = directory('south', { ada: {}, bob: {} })
  const stuck = directory('stuck', {}, { authenticate: () => new Promise(() => {}), timeoutMs: 20 })
  const plugins = [south.plugin, north.plugin, stuck.plugin]
  const server = await startServer({ config: { plugins, backends: ['north', 'south', 'password', 'stuck'] } })
  await createCommunityBuilder(server).user('local', [], { password: PASSWORD })
  const backendOf = async (name: string, fields = {}) => {
    const { user, code } = await logIn(server, name, fields, 'sessions { backendId isCurrent }')
    return code ?? user.sessions.find(({ isCurrent }) => isCurrent).backendId
  }

  expect(await backendOf('ada')).toBe('north')
  expect(south.asked).toEqual([])
  expect(await backendOf('ada', { backend: 'south' })).toBe('south')
  expect(await backendOf('bob', { backend: 'north' })).toBe('invalid_credentials')
  expect(await backendOf('bob', { backend: 'east' })).toBe('unknown_backend')
  expect(await backendOf('nobody')).toBe('backend_unavailable')

  north.isDown = true
  expect(await backendOf('bob')).toBe('south')
  expect(await backendOf('local', { password: PASSWORD })).toBe('password')
  expect(await backendOf('ada', { backend: 'north' })).toBe('backend_unavailable')
  expect(server.logs).toContainEqual(expect.objectContaining({ backend: 'north', msg: 'A backend failed' }))
})

test('a backend is asked only about credentials of its shape, and about an empty password only if it wants', async () => {
  const strict = directory('strict', { ada: { password: '' } })
  const lax = directory('lax', { guest: { password: '' } }, { permitEmptyPassword: true })
  const badge = defineBackend({
    id: 'door-badge',
    credentials: z.object({ badge: z.int() }),
    authenticate({ badge: number }) {
      if (number === 2) throw new Refusal({ code: 'badge_expired', message: 'It has expired.' })
      return (number === 3 ? true : { externalId: String(number), username: 'holder' }) as any
    },
  })
  const plugins = [strict.plugin, lax.plugin, definePlugin({ id: 'door', backends: [badge] })]
  const server = await startServer({ config: { plugins } })
  const present = (credentials: unknown) =>
    server.anonymous().refusal('loginWithCredentials', { credentials })

  expect((await logIn(server, 'ada', { password: '' })).code).toBe('invalid_credentials')
  expect((await logIn(server, 'ada', { password: '\0x' })).code).toBe('invalid_credentials')
  expect((await logIn(server, 'guest', { password: '' })).user.username).toBe('guest')
  expect(await present({ badge: 1 })).toBeUndefined()
  expect(await present({ badge: 2 })).toBe('badge_expired')
  expect(await present({ badge: 3 })).toBe('backend_unavailable')
  expect(await present({ badge: 'one' })).toBe('invalid_credentials')
  expect(await present('one')).toBe('invalid')
  expect(strict.asked).toEqual([])

  const { loginBackends } = await server
    .anonymous()
    .query('{ loginBackends { title takesPassword credentialsSchema } }')
  expect(loginBackends).toMatchObject([
    { title: 'Password', takesPassword: true },
    { title: 'Strict', takesPassword: true },
    { title: 'Lax', takesPassword: true },
    { title: 'Door badge', takesPassword: false, credentialsSchema: { required: ['badge'] } },
  ])
})

test('hooks see each attempt, can refuse it, and can revise an identity but not swap it', async () => {
  const seen: unknown[] = []
  const { plugin } = directory(
    'staff',
    { ada: {}, eve: {}, oops: {}, gone: { isActive: false } },
    {
      afterLogin: ({ user, isNew }) => void seen.push(['afterLogin', user.username, isNew]),
      afterRefusal: ({ username }) => void seen.push(['afterRefusal', username]),
    },
  )
  const watcher = definePlugin({
    id: 'watcher',
    hooks: {
      before_authenticate({ identifier }) {
        if (identifier === 'eve') throw new Refusal({ code: 'banned', message: 'No.' })
        if (identifier === 'oops') throw new Error('A bug')
      },
      populate_user: ({ identity, user }) => ({
        ...identity,
        externalId: 'other',
        lastName: user ? 'Again' : 'First',
      }),
      async after_authenticate({ identifier, backendId, code, user }, { users }) {
        seen.push([identifier, backendId, code])
        if (user) await users.notify([user.id], { kind: 'login', title: 'Hello', message: '' })
      },
    },
  })
  const server = await startServer({ config: { plugins: [plugin, watcher] } })

  const selection = 'lastName identities { externalId }'
  expect((await logIn(server, 'ada', {}, selection)).user).toMatchObject({
    lastName: 'First',
    identities: [{ externalId: 'id-ada' }],
  })
  expect((await logIn(server, 'ada', {}, selection)).user.lastName).toBe('Again')
  for (const name of ['eve', 'oops', 'gone']) await logIn(server, name)
  expect(seen).toEqual([
    ['afterLogin', 'ada', true],
    ['ada', 'staff', null],
    ['afterLogin', 'ada', false],
    ['ada', 'staff', null],
    ['eve', undefined, 'banned'],
    ['oops', undefined, 'backend_unavailable'],
    ['afterRefusal', 'gone'],
    ['gone', undefined, 'invalid_credentials'],
  ])
  expect(await server.app.db.prisma.notification.count({ where: { kind: 'login' } })).toBe(2)
})

test('admins see the health of plugins, and a check that fails counts as unhealthy', async () => {
  const plugins = [
    definePlugin({ id: 'fine', health: () => [{ name: 'feed', isHealthy: true, message: 'Fresh.' }] }),
    definePlugin({ id: 'broken', health: () => Promise.reject(new Error('ldap://admin:secret@host')) }),
  ]
  const { admin, anonymous } = await startServer({ config: { plugins } })
  const query = '{ health { pluginId isHealthy message } }'
  const { health } = await admin.query(query)
  expect(health).toContainEqual({ pluginId: 'fine', isHealthy: true, message: 'Fresh.' })
  expect(health).toContainEqual({
    pluginId: 'broken',
    isHealthy: false,
    message: expect.not.stringContaining('secret'),
  })
  expect(await anonymous().errorCodes(query)).toEqual(['unauthenticated'])
})

test.for([
  [{ backends: ['ldap'] }, 'backends: There is no backend "ldap". There are: password.'],
  [{ extractors: ['header'] }, 'extractors: There is no extractor "header"'],
  [{ sessions: { store: 'redis' } }, 'sessions.store: There is no store "redis"'],
  [{ allowedOrigins: ['https://*.example.org'] }, 'allowedOrigins[0]: Expected an origin'],
  [{ trustProxy: ['proxy'] }, 'trustProxy[0]: Expected an address or a range'],
  [{ plugins: [directory('password', {}).plugin] }, 'declares the backend "password", and so does Muster'],
  [
    { plugins: [directory('typo', {}, { createUser: false } as any).plugin] },
    'createUser: There is no such setting',
  ],
] as [any, string][])('a wrong setting stops the start: %#', async ([config, message]) => {
  await expect(openTestApp({ config })).rejects.toThrow(message)
})

test('a hook that hangs is told when the login has stopped waiting for it', async () => {
  const signals: AbortSignal[] = []
  const stuck = definePlugin({
    id: 'stuck',
    hooks: { before_authenticate: (_attempt, { signal }) => new Promise(() => signals.push(signal)) },
  })
  const server = await startServer({ config: { plugins: [stuck], login: { timeoutMs: 20 } } })

  expect((await logIn(server, 'ada')).code).toBe('backend_unavailable')
  expect(signals.map(({ aborted }) => aborted)).toEqual([true])
})

test('an empty field is refused as blank, and the throttle does not count it', async () => {
  const plugins = [directory('staff', { ada: {} }).plugin]
  const server = await startServer({ config: { plugins, login: { perAccount: { attempts: 1 } } } })
  const findProblems = async (identifier: string, password: string) =>
    (await server.anonymous().attempt('login', { identifier, password })).errors.map(
      ({ field, code }) => `${field} ${code}`,
    )

  expect(await findProblems(' ', 'secret')).toEqual(['identifier blank'])
  expect(await findProblems('', '')).toEqual(['identifier blank', 'password blank'])
  expect(await findProblems('ada', '')).toEqual(['password blank'])
  expect(await findProblems('ada', '')).toEqual(['password blank'])
  expect(await findProblems('ada', 'secret')).toEqual([])
})
