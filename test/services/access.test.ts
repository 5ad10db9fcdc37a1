import { expect, test } from 'vitest'
import { AT, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import {
  ACCESS,
  waitUntilSyncPlanned,
  waitUntilSynced,
  createFakeService,
  statuses,
  startWithWiki,
} from './support.ts'

test('every way of losing access deletes the account and tells the user', async () => {
  const server = await startWithWiki()
  const { admin, community, wiki, activate, notices } = server
  const permissions = [ACCESS]
  const user = (name: string, ...places: (keyof typeof AT)[]) => community.user(name, places)
  const [revoked, inactive, deleted] = await server.members('revoked', 'inactive', 'deleted', 'stays')
  const [left, orphan, stripped] = [await user('left'), await user('orphan'), await user('stripped')]
  const [moved, demoted, stateless] = [
    await user('moved', 'home'),
    await user('demoted', 'enemy'),
    await user('stateless', 'militia'),
  ]
  const boss = await community.user('boss', [], { isSuperuser: true })
  const club = await community.group('Club', { permissions, members: [left] })
  const doomed = await community.group('Doomed', { permissions, members: [orphan] })
  const bare = await community.group('Bare', { permissions, members: [stripped] })
  await community.state('Member', 100, { permissions, allianceIds: [HOME.id] })
  const blue = await community.state('Blue', 90, { permissions, characterIds: demoted.characterIds })
  const ally = await community.state('Ally', 80, { permissions, characterIds: stateless.characterIds })
  const others = [left, orphan, stripped, moved, demoted, stateless, boss]
  for (const { username } of others) await activate(username)
  await waitUntilSynced(server)
  expect(wiki.members.size).toBe(11)

  await server.revoke(revoked)
  await admin.mutate('setUserActive', { userId: inactive.id, isActive: false })
  await admin.mutate('deleteUser', { userId: deleted.id })
  await admin.mutate('removeGroupMember', { groupId: club.id, userId: left.id })
  await admin.mutate('deleteGroup', { id: doomed.id })
  await admin.mutate('setGroupPermissions', { groupId: bare.id, permissions: [] })
  await admin.mutate('updateCharacter', { id: moved.characterIds[0], ...AT.enemy })
  await admin.mutate('setStatePermissions', { stateId: blue.id, permissions: [] })
  await admin.mutate('deleteState', { id: ally.id })
  await admin.mutate('updateUser', { userId: boss.id, isSuperuser: false })

  await expect.poll(() => statuses(admin)).toEqual({ stays: 'SYNCED' })
  expect([...wiki.members.keys()]).toEqual(['stays'])
  for (const each of [revoked, inactive, ...others]) {
    expect(await notices(each), each.username).toEqual(['service_account_removed'])
  }
})

test('a removal outlives an outage, its user and the absence of its plugin', async () => {
  const first = await startWithWiki()
  const { wiki, databaseUrl, clock } = first
  const [ada, bo] = await first.members('ada', 'bo', 'cy')
  wiki.fail('delete', new Error('It is down'))
  await first.admin.mutate('deleteUser', { userId: ada.id })
  await expect.poll(() => statuses(first.admin)).toMatchObject({ ada: 'REMOVING: It is down' })
  await first.stop()

  const without = await startServer({ databaseUrl, clock })
  await without.admin.mutate('deleteUser', { userId: bo.id })
  await expect
    .poll(() => statuses(without.admin))
    .toEqual({ ada: 'REMOVING: It is down', bo: 'PENDING', cy: 'SYNCED' })
  expect(await without.admin.refusal('activateService', { serviceId: 'wiki' })).toBe('not_installed')
  await without.stop()

  wiki.recover()
  clock.advance(1000)
  const { admin } = await startWithWiki(wiki, { databaseUrl, clock })
  await expect.poll(() => statuses(admin)).toEqual({ cy: 'SYNCED' })
  expect([...wiki.members.keys()]).toEqual(['cy'])
})

test('an account that waits for removal is no fact, and regained access does not bring it back', async () => {
  const server = await startWithWiki()
  const { admin, community, wiki, as, clock } = server
  const [ada] = await server.members('ada')
  const filter = await community.filter('service', { serviceId: 'wiki' })
  expect((await community.audit(filter)).ada).toMatch(/^PASS/)

  wiki.fail('delete', new Error('It is down'))
  await server.revoke(ada)
  await waitUntilSynced(server)
  await admin.mutate('setUserPermissions', { userId: ada.id, permissions: [ACCESS] })
  await waitUntilSyncPlanned(server)
  expect((await community.audit(filter)).ada).toMatch(/^FAIL/)
  expect(await community.read(ada, 'serviceAccounts { username }')).toEqual({ serviceAccounts: [] })
  expect(await (await as('ada')).refusal('activateService', { serviceId: 'wiki' })).toBe('removal_pending')

  wiki.recover()
  clock.advance(1000)
  await expect.poll(() => statuses(admin)).toEqual({})
  await server.activate('ada')
  await expect.poll(() => statuses(admin)).toEqual({ ada: 'SYNCED' })
  expect(await server.app.db.prisma.event.count({ where: { type: 'service_account_changed' } })).toBe(3)
})

test('a plugin overrides who has and who sees a service, and an override that throws changes nothing', async () => {
  let isBroken = false
  const server = await startWithWiki(
    createFakeService({
      hasAccess({ groups }) {
        if (isBroken) throw new Error('A bug')
        return groups.some(({ name }) => name === 'Writers')
      },
      isVisible: ({ username }, hasAccess) => hasAccess || username === 'bo',
    }),
  )
  const { admin, community, as } = server
  const ada = await community.user('ada')
  await community.user('bo', [], { permissions: [ACCESS] })
  await community.user('cy')
  const writers = await community.group('Writers', { members: [ada] })
  const rows = async (name: string) =>
    (await (await as(name)).query('{ services { hasAccess actions { kind } } }')).services

  expect(await rows('ada')).toEqual([{ hasAccess: true, actions: [{ kind: 'ACTIVATE' }] }])
  expect(await rows('bo')).toEqual([{ hasAccess: false, actions: [] }])
  expect(await rows('cy')).toEqual([])
  expect(await (await as('bo')).refusal('activateService', { serviceId: 'wiki' })).toBe('no_access')

  await server.activate('ada')
  isBroken = true
  await admin.mutate('removeGroupMember', { groupId: writers.id, userId: ada.id })
  await waitUntilSynced(server)
  expect(await statuses(admin)).toEqual({ ada: 'SYNCED' })
  expect(await (await as('bo')).refusal('activateService', { serviceId: 'wiki' })).toBe('service_unavailable')

  isBroken = false
  await admin.mutate('validateServiceAccounts', { serviceId: 'wiki', all: true })
  await expect.poll(() => statuses(admin)).toEqual({})
})

test('whoever hands out a service must hold what a filter gives for having an account', async () => {
  const server = await startWithWiki()
  const { admin, community, as } = server
  const [ada] = await server.members('ada')
  const own = [ACCESS, 'permissions.grant', 'groups.manage', 'states.manage', 'services.manage']
  await community.user('deputy', [], { permissions: own })
  const deputy = await as('deputy')
  const bo = await community.user('bo')
  const club = await community.group('Club', { permissions: [ACCESS] })
  const state = await community.state('Member', 100, { permissions: [ACCESS] })
  const attempts = () =>
    Promise.all([
      deputy.refusal('setUserPermissions', { userId: bo.id, permissions: [ACCESS] }),
      deputy.refusal('addGroupMember', { groupId: club.id, userId: bo.id }),
      deputy.refusal('updateState', { id: state.id, isPublic: true }),
      deputy.refusal('deleteServiceAccounts', { serviceId: 'wiki', userIds: [ada.id] }),
    ])

  const vault = await community.group('Vault', { permissions: ['users.view'] })
  await community.smartGroup(vault, [await community.filter('service', { serviceId: 'wiki' })])
  expect(await attempts()).toEqual(Array(4).fill('beyond_authority'))

  await admin.mutate('setGroupPermissions', { groupId: vault.id, permissions: [] })
  expect(await attempts()).toEqual(Array(4).fill(undefined))
})
