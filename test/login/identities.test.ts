import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import pg from 'pg'
import { expect, test, vi } from 'vitest'
import { checkCredentials } from '../../server/login/login.ts'
import { createContext } from '../../server/platform/graphql/context.ts'
import { authenticate } from '../../server/sessions/authenticate.ts'
import { finishLogin } from '../../server/sessions/login-steps.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { directory, logIn } from './directory.ts'

const PASSWORD = 'a long local phrase'

test('a first login makes one account without a password, and an equal name or address opens no other', async () => {
  const { plugin } = directory('staff', {
    ada: { email: 'ada@example.org' },
    odd: { username: ' Zoë O’Neil\n', email: 'not an address' },
    twin: { username: 'ada\u3164' },
    unwelcome: { createUser: false },
  })
  const server = await startServer({ config: { plugins: [plugin] } })
  const local = await createCommunityBuilder(server).user('Ada', [], { email: 'ada@example.org' })

  const logins = await Promise.all([1, 2, 3].map(() => logIn(server, 'ada', {}, 'email hasPassword')))
  const { id } = logins[0]!.user
  expect(id).not.toBe(local.id)
  const made = { id, username: 'ada-2', hasPassword: false, email: `ada-2-${id}@no-email.invalid` }
  expect(logins.map(({ user }) => user)).toEqual([made, made, made])
  expect((await logIn(server, 'odd')).user.username).toBe("Zoë_O'Neil")
  expect((await logIn(server, 'twin')).user.username).toBe('ada-3')
  expect((await logIn(server, 'unwelcome')).code).toBe('no_account')

  await server.admin.mutate('setUserActive', { userId: id, isActive: false })
  expect((await logIn(server, 'ada')).code).toBe('invalid_credentials')
})

test('linkExisting adopts an account, but not that of a superuser or of an earlier bearer of the name', async () => {
  const byName = directory('by-name', { ADA: {}, root: {} }, { linkExisting: 'username' })
  const byEmail = directory(
    'by-email',
    { b: { email: 'BOB@example.org' }, c: {} },
    { linkExisting: 'email', createUsers: false },
  )
  const server = await startServer({ config: { plugins: [byName.plugin, byEmail.plugin] } })
  const make = createCommunityBuilder(server)
  const ada = await make.user('ada')
  const bob = await make.user('bob', [], { email: 'bob@example.org' })

  expect((await logIn(server, 'ADA')).user.id).toBe(ada.id)
  expect((await logIn(server, 'b')).user.id).toBe(bob.id)
  expect((await logIn(server, 'c')).code).toBe('no_account')
  expect((await logIn(server, 'root', {}, 'isSuperuser')).user).toMatchObject({
    username: 'root-2',
    isSuperuser: false,
  })
  byName.people.ADA = { externalId: 'a newcomer' }
  expect((await logIn(server, 'ADA')).user.id).not.toBe(ada.id)
})

test('each login updates the profile, flags and own groups, and one that changes nothing makes no change', async () => {
  const groups = ['Pilots', 'directors', 'Adopted', 'Closed', 'Reserved', '']
  const attributes = { mail: ['a@example.org'], note: 'x\0' }
  const staff = directory(
    'staff',
    { ada: { firstName: 'Ada', isSuperuser: true, groups, attributes } },
    { adoptsGroups: ['adopted', 'Closed'] },
  )
  const server = await startServer({ config: { plugins: [staff.plugin] } })
  const make = createCommunityBuilder(server)
  await make.group('Directors')
  await make.group('Adopted')
  await make.group('Closed', { stateIds: [(await make.state('Inner', 70)).id] })
  await server.admin.mutate('reserveGroupName', { name: 'Reserved', reason: '' })
  async function loggedIn() {
    const { user } = await logIn(server, 'ada', {}, 'firstName email isSuperuser')
    const rows = await server.app.db.prisma.group.findMany({
      where: { memberships: { some: { userId: Number(user.id) } } },
    })
    return { ...user, groups: rows.map(({ name }) => name).toSorted() }
  }

  const ada = await loggedIn()
  expect(ada).toMatchObject({ firstName: 'Ada', isSuperuser: true, groups: ['Adopted', 'Pilots'] })
  const change = vi.spyOn(server.app, 'change')
  await loggedIn()
  expect(change.mock.calls.filter(([actor]) => actor.name === 'backend staff')).toEqual([])

  await make.group('Manual', { members: [ada] })
  staff.people.ada = { email: 'ada@example.org', isSuperuser: false, groups: ['Miners'] }
  expect(await loggedIn()).toMatchObject({
    firstName: 'Ada',
    email: 'ada@example.org',
    isSuperuser: false,
    groups: ['Manual', 'Miners'],
  })
  expect(change.mock.calls.filter(([actor]) => actor.name === 'backend staff')).not.toEqual([])
  staff.people.ada = {}
  expect((await loggedIn()).groups).toEqual(['Manual', 'Miners'])
})

test('a repeat login takes six statements and no lock, and finds the user as Prisma would', async () => {
  const ada = { email: 'ada@example.org', groups: ['Pilots', 'Miners'], attributes: { dn: 'uid=ada' } }
  const { app } = await openTestApp({
    config: { plugins: [directory('staff', { ada }).plugin], backends: ['staff'] },
  })
  const caller = {
    address: '192.0.2.1',
    headers: new Headers(),
    isForeign: false,
    authorization: undefined,
    disconnect() {},
    setCookie() {},
  }
  async function login() {
    const context = await createContext(app, authenticate, caller)
    const { user } = await checkCredentials(app, caller, {
      credentials: { identifier: 'ada', password: 'secret' },
    })
    await finishLogin(context, { user, backendId: 'staff' })
    return { ...user, lastLoginAt: app.now() }
  }
  await login()
  const query = vi.spyOn(pg.Client.prototype, 'query')
  const user = await login()
  const statements = query.mock.calls.map(([statement]: any) => statement.text ?? statement)
  query.mockRestore()

  expect(statements).toHaveLength(6)
  expect(statements.join()).not.toContain('pg_advisory')
  expect(user).toEqual(await app.db.prisma.user.findFirst())
})

test('filters read the attributes of identities, and a login that changes them moves the user', async () => {
  const staff = directory('staff', { ada: { attributes: { floor: 3 } }, bob: { attributes: { floor: 1 } } })
  const upstairs = defineFilter({
    id: 'upstairs',
    name: 'Upstairs',
    description: '',
    config: z.object({}),
    needs: ['identities'],
    auditFilter: (users) =>
      new Map(
        users.map(({ id, identities }) => [
          id,
          { check: identities[0]?.attributes.floor === 3, message: '' },
        ]),
      ),
  })
  const office = definePlugin({ id: 'office', filters: [upstairs] })
  const server = await startServer({ config: { plugins: [staff.plugin, office] } })
  const make = createCommunityBuilder(server)
  const { user: ada } = await logIn(server, 'ada')
  await logIn(server, 'bob')
  const group = await make.smartGroup('Upstairs', [await make.filter('office.upstairs', {})], {
    requiresMain: false,
  })
  await make.run(group)
  expect(await make.members(group)).toEqual(['ada'])
  expect(await server.app.plugins.contextOf(office).users.identities([ada.id, '1'])).toEqual(
    new Map([
      [ada.id, [{ backendId: 'staff', externalId: 'id-ada', username: 'ada', attributes: { floor: 3 } }]],
    ]),
  )

  staff.people.bob = { attributes: { floor: 3 } }
  await logIn(server, 'bob')
  await expect.poll(() => make.members(group), { timeout: 10_000 }).toEqual(['ada', 'bob'])
})

test('a member links and unlinks identities, but not another’s, their last or one that a directory manages', async () => {
  const forum = directory('forum', { a: { groups: ['Posters'] }, b: {}, c: {} }, { getUser: undefined })
  const staff = directory('staff', { s: {} })
  const server = await startServer({ config: { plugins: [forum.plugin, staff.plugin] } })
  const ada = await createCommunityBuilder(server).user('ada', [], { password: PASSWORD })
  const { client } = await logIn(server, 'ada', { password: PASSWORD })
  const { client: other } = await logIn(server, 'b')
  const link = (backend: string, identifier: string, password = 'secret', by = client) =>
    by.refusal('linkIdentity', { backend, credentials: { identifier, password } })

  expect(await link('forum', 'a', 'wrong')).toBe('invalid_credentials')
  expect(await link('forum', 'a', 'secret', await server.as('ada'))).toBe('session_required')
  expect(await link('forum', 'b')).toBe('identity_taken')
  expect(await link('password', 'ada', PASSWORD)).toBe('unsupported')
  expect(await link('forum', 'a')).toBeUndefined()
  expect(await link('forum', 'c')).toBe('already_linked')
  expect(await link('staff', 's')).toBeUndefined()
  expect((await logIn(server, 'a')).user.id).toBe(ada.id)
  expect(await server.app.db.prisma.membership.count()).toBe(1)

  expect(await other.refusal('unlinkIdentity', { backend: 'forum' })).toBe('last_identity')
  expect(await other.refusal('unlinkIdentity', { backend: 'forum', userId: ada.id })).toBe('not_found')
  expect(await client.refusal('unlinkIdentity', { backend: 'staff' })).toBe('identity_managed')
  await server.admin.mutate('unlinkIdentity', { backend: 'staff', userId: ada.id })
  expect(
    (await client.mutate('unlinkIdentity', { backend: 'forum' }, 'user { identities { backendId } }')).user
      .identities,
  ).toEqual([])
  expect(await server.app.db.prisma.membership.count()).toBe(0)
  expect((await logIn(server, 'a')).user.id).not.toBe(ada.id)
})
