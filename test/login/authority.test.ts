import { defineFilter, definePlugin, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { directory, logIn } from './directory.ts'

const password = 'a long local phrase'
const email = 'boss@example.org'

const hasIdentity = defineFilter({
  id: 'has-identity',
  name: 'Has an identity',
  description: '',
  config: z.object({}),
  needs: ['identities'],
  auditFilter: (users) =>
    new Map(users.map(({ id, identities }) => [id, { check: identities.length > 0, message: '' }])),
})

async function start(boss: object, linkExisting: 'email' | 'username' = 'email') {
  const staff = directory(
    'staff',
    { boss: { email, ...boss } },
    { linkExisting, adoptsGroups: ['Admins', 'Pilots'] },
  )
  const plugins = [staff.plugin, definePlugin({ id: 'acme', filters: [hasIdentity] })]
  const server = await startServer({ config: { plugins } })
  const make = createCommunityBuilder(server)
  await make.group('Admins', { permissions: ['groups.manage'] })
  await make.group('Pilots', { permissions: ['groups.request'] })
  const { id } = await make.user('helper', [], { permissions: ['users.manage'] })
  const helper = Object.assign(await server.as('helper'), { id })
  const populate = (by = helper) => by.refusal('populateUser', { backend: 'staff', username: 'boss' })
  return { server, staff, make, helper, populate }
}

const RIGHTS = [{ isSuperuser: true }, { isStaff: true }, { groups: ['Admins'] }, { groups: ['Pilots'] }]

test.for(RIGHTS)('an admin who takes the address of somebody with %j gets nothing', async (rights) => {
  const { server, make, helper, populate } = await start(rights)
  await helper.mutate('setUserEmail', { userId: helper.id, email })

  expect(await populate()).toBe('beyond_authority')
  expect((await server.admin.query('{ user(username: "boss") { id } }')).user).toBeNull()
  expect((await logIn(server, 'boss')).user.username).toBe('boss')
  expect(await make.read(helper, 'isSuperuser isStaff identities { username }')).toEqual({
    isSuperuser: false,
    isStaff: false,
    identities: [],
  })
})

test.for(['creates', 'renames'])(
  'an admin who %s a puppet gains nothing from a later promotion',
  async (way) => {
    const { server, staff, make, helper } = await start({ isSuperuser: false }, 'username')
    const username = way === 'creates' ? 'boss' : 'puppet'
    const { user: puppet } = await helper.mutate('createUser', { username, password }, 'user { id }')
    if (way === 'renames') await helper.mutate('updateUser', { userId: puppet.id, username: 'boss' })

    const { user: boss } = await logIn(server, 'boss')
    staff.people.boss = { isSuperuser: true }
    await server.admin.mutate('syncBackend', { backend: 'staff' })
    expect(await make.read(puppet, 'isSuperuser')).toEqual({ isSuperuser: false })
    expect(await make.read(boss, 'isSuperuser')).toEqual({ isSuperuser: true })
  },
)

test.for(['password', 'token', 'link', 'phone'])(
  'admin rights never come to an account with a %s',
  async (way) => {
    const { server, make, helper } = await start({ groups: ['Admins'] })
    const { id: userId } = await make.user('old', [], { email })
    if (way === 'password') await helper.mutate('setUserPassword', { userId, password })
    if (way === 'token') await server.as('old')
    if (way === 'link') await helper.mutate('createPasswordResetLink', { userId })
    if (way === 'phone') await helper.mutate('setUserPhone', { userId, phone: '+12025550143' })
    expect((await logIn(server, 'boss')).user.username).toBe('boss')
  },
)

test('an account that nobody else can open is linked, whatever the identity brings', async () => {
  const { server, helper } = await start({ isSuperuser: true })
  await helper.mutate('createUser', { username: 'old', email })
  expect((await logIn(server, 'boss', {}, 'isSuperuser')).user).toMatchObject({
    username: 'old',
    isSuperuser: true,
  })
})

test('an account in use is linked if it gains no admin rights, and follows the address in the directory', async () => {
  const { server, staff } = await start({ isSuperuser: false, groups: ['Pilots', 'Admins'] })
  const { user } = await server.admin.mutate(
    'createUser',
    { username: 'old', email, password },
    'user { id }',
  )
  await server.admin.mutate('setUserPermissions', { userId: user.id, permissions: ['groups.manage'] })
  expect((await logIn(server, 'boss')).user.id).toBe(user.id)

  staff.people.boss = { email: 'new@example.org' }
  expect((await logIn(server, 'boss', {}, 'email')).user.email).toBe('new@example.org')
})

test('populateUser and unlinkIdentity need authority over the user and over filters that read identities', async () => {
  const { server, staff, make, helper, populate } = await start({})
  expect(await populate()).toBeUndefined()
  const { user } = await logIn(server, 'boss')
  const unlink = () => helper.refusal('unlinkIdentity', { backend: 'staff', userId: user.id })

  await server.admin.mutate('updateUser', { userId: user.id, isSuperuser: true })
  staff.people.boss = { isSuperuser: false }
  expect(await populate()).toBe('beyond_authority')
  await server.admin.mutate('populateUser', { backend: 'staff', username: 'boss' })

  const group = await make.group('Linked', { permissions: ['states.manage'] })
  await make.smartGroup(group, [await make.filter('acme.has-identity', {})], { isAuto: false })
  expect(await unlink()).toBe('beyond_authority')
  await server.admin.mutate('unlinkIdentity', { backend: 'staff', userId: user.id })
  expect(await populate()).toBe('beyond_authority')
})

test('unlinkIdentity needs authority over what leaving a mirrored group leads to', async () => {
  const { server, make, helper } = await start({ groups: ['Interns'] })
  const { user } = await logIn(server, 'boss')
  const { group: interns } = await server.admin.query('{ group(name: "Interns") { id } }')
  const group = await make.group('Seniors', { permissions: ['states.manage'] })
  await make.smartGroup(group, [await make.filter('group', { ids: [interns.id] })], { isAuto: false })
  expect(await helper.refusal('unlinkIdentity', { backend: 'staff', userId: user.id })).toBe(
    'beyond_authority',
  )
})
