import { expect, test } from 'vitest'
import { DAY, HOUR } from '../../server/platform/time.ts'
import { directory, logIn } from '../login/directory.ts'
import { createSsoBrowser, sso } from '../login/sso.ts'
import { NEW_PASSWORD, parseToken, PASSWORD, startWithOutbox } from '../self-service/support.ts'
import { AT, createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const LINK = { backend: 'mailbox', credentials: { identifier: 'eve', password: 'secret' } }

async function start(config: object = {}, backend: object = {}) {
  const mailbox = directory('mailbox', { eve: { email: 'eve@example.org' } }, backend)
  const server = await startWithOutbox({ ...config, plugins: [mailbox.plugin, sso] })
  const ada = await server.member('ada', { email: 'ada@example.org', isSuperuser: true })
  return { server, ada, make: createCommunityBuilder(server) }
}

test.for(['database', 'cookie'])('an old cookie adds no way to log in, with the store %s', async (store) => {
  const { server, ada, make } = await start({ sessions: { store } })
  const userId = ada.id
  const [{ id }] = (await make.read(ada, 'emails { id }')).emails
  server.clock.advance(HOUR)
  await ada.mutate('revokeAllSessions', {})
  expect(await ada.refusal('confirmPassword', { password: 'a guess' })).toBe('invalid_credentials')

  for (const [name, input] of Object.entries({
    linkIdentity: LINK,
    beginIdentityLink: { backend: 'sso' },
    unlinkIdentity: { backend: 'mailbox' },
    createApiToken: { name: 'Backdoor' },
    setPrimaryContact: { id },
    removeContact: { id },
    createUser: { username: 'eve', password: NEW_PASSWORD },
    updateUser: { userId, username: 'eve' },
    setUserPassword: { userId, password: NEW_PASSWORD },
    setUserEmail: { userId, email: 'eve@example.org' },
    setUserPhone: { userId, phone: '+12025550143' },
    createPasswordResetLink: { userId },
    createCharacter: { id: '7', name: 'Eve', ownerId: userId, ownerHash: 'eve', ...AT.home },
  })) {
    expect(await ada.refusal(name, input), name).toBe('recent_login_required')
  }

  await ada.mutate('confirmPassword', { password: PASSWORD })
  await ada.mutate('linkIdentity', LINK)
})

test('a user without a password logs in again to add an address', async () => {
  const { server } = await start()
  const { client } = await logIn(server, 'eve')
  server.clock.advance(HOUR)
  expect(await client.refusal('addEmail', { email: 'new@example.org' })).toBe('recent_login_required')
  await client.mutate('login', LINK.credentials)
  await client.mutate('addEmail', { email: 'new@example.org' })
})

test('revoking all sessions does not prolong the caller’s own', async () => {
  const { server, ada } = await start()
  server.clock.advance(13 * DAY)
  await ada.mutate('revokeAllSessions', {})
  server.clock.advance(2 * DAY)
  expect(await ada.query('{ me { id } }')).toEqual({ me: null })
})

test('a shorter lifetime does not make an old session recent', async () => {
  const { server } = await start()
  const browser = createSsoBrowser(server)
  await browser.logIn({ externalId: '1', username: 'bo' })
  const { databaseUrl, clock } = server
  const shorter = await startServer({ databaseUrl, clock, config: { sessions: { lifetimeDays: 7 } } })
  clock.advance(HOUR)
  const client = createSsoBrowser(shorter, browser.cookies).api()
  expect(await client.refusal('createApiToken', { name: 'Backdoor' })).toBe('recent_login_required')
})

test('a linked identity never replaces the verified address, and the owner is told of it', async () => {
  const { server, ada, make } = await start()
  await ada.mutate('linkIdentity', LINK)
  expect((await logIn(server, 'eve')).user.id).toBe(ada.id)
  await server.admin.mutate('syncBackend', { backend: 'mailbox' })

  expect(await make.read(ada, 'email emails { address }')).toEqual({
    email: 'ada@example.org',
    emails: [{ address: 'ada@example.org' }],
  })
  expect((await ada.query('{ notifications { nodes { kind message } } }')).notifications.nodes).toEqual([
    { kind: 'login_method_added', message: expect.stringContaining('eve at Mailbox') },
  ])
})

test.for([true, false])(
  'a reset lists and removes the other ways in, but not a synced identity: %s',
  async (isSynced) => {
    const { server } = await start({}, isSynced ? {} : { getUser: undefined })
    const character = { id: '1', name: 'Spy', ownerHash: 'eve', ...AT.home }
    const spy = { externalId: '1', username: 'Spy', character }
    const bo = await server.member('bo', { email: 'bo@example.org' })
    await bo.mutate('linkIdentity', LINK)
    await bo.mutate('createApiToken', { name: 'Backdoor' })
    await bo.mutate('addPhone', { phone: '+12025550143', currentPassword: PASSWORD })
    await server.sent()
    await server.admin.mutate('createCharacter', { ...character, ownerId: bo.id })
    await server.admin.mutate('updateCharacter', { id: '1', ownerId: null })

    async function reset(removeLoginMethods: boolean) {
      const { link } = await server.admin.mutate('createPasswordResetLink', { userId: bo.id }, 'link { url }')
      const input = { token: parseToken(link.url), password: NEW_PASSWORD, removeLoginMethods }
      const { recovery } = await server
        .anonymous()
        .mutate('resetPassword', input, 'recovery { loginMethods { name } }')
      return recovery.loginMethods.map(({ name }) => name)
    }
    expect(await reset(false)).toEqual(['mailbox: eve', 'Spy', 'Backdoor', 'bo@example.org'])
    expect(await reset(true)).toEqual([...(isSynced ? ['mailbox: eve'] : []), 'bo@example.org'])

    const browser = createSsoBrowser(server)
    await browser.logIn(spy)
    expect((await browser.me()).id).not.toBe(bo.id)
  },
)

test('after a recovery, a character stays but opens the account only once it is added again', async () => {
  const { server } = await start()
  const pilot = {
    externalId: '1',
    username: 'Pilot',
    character: { id: '1', name: 'Pilot', ownerHash: 'a', ...AT.home },
  }
  const browser = createSsoBrowser(server)
  await browser.logIn(pilot)
  const { link } = await server.admin.mutate(
    'createPasswordResetLink',
    { userId: (await browser.me()).id },
    'link { url }',
  )
  await server
    .anonymous()
    .mutate('resetPassword', { token: parseToken(link.url), password: PASSWORD, removeLoginMethods: true })
  expect(await createSsoBrowser(server).logIn(pilot)).toBe('character_unproven')

  const login = 'mutation ($input: LoginInput!) { login(input: $input) { user { mainCharacter { id } } } }'
  const { data, response } = await server
    .anonymous()
    .request(login, { input: { identifier: 'Pilot', password: PASSWORD } })
  expect(data.login.user.mainCharacter).toEqual({ id: '1' })
  const [name, value] = response.headers.getSetCookie()[0]!.split(/[=;]/)
  browser.cookies.set(name!, value!)
  expect(await browser.link(pilot)).toBeNull()
  expect(await createSsoBrowser(server).logIn(pilot)).toBeNull()
})

test('the owner is told when an admin gives them a character that can log in', async () => {
  const { server, ada } = await start()
  const count = () => server.app.db.prisma.notification.count({ where: { kind: 'login_method_added' } })
  await server.admin.mutate('createCharacter', { id: '7', name: 'Eve', ownerId: ada.id, ...AT.home })
  expect(await count()).toBe(0)
  await server.admin.mutate('updateCharacter', { id: '7', ownerHash: 'eve' })
  await server.admin.mutate('updateCharacter', { id: '7', ownerHash: 'eve', name: 'Eva' })
  expect(await count()).toBe(1)
})

test('a first login with a character brings no warning, and each added character brings one', async () => {
  const { server } = await start()
  const count = () => server.app.db.prisma.notification.count({ where: { kind: 'login_method_added' } })
  const proof = (id: string) => ({
    externalId: id,
    username: `Pilot ${id}`,
    character: { id, name: `Pilot ${id}`, ownerHash: 'bo', ...AT.home },
  })
  const browser = createSsoBrowser(server)
  await browser.logIn(proof('1'))
  expect(await count()).toBe(0)
  await browser.link(proof('2'))
  expect(await count()).toBe(1)
})
