import { expect, test } from 'vitest'
import { moveMembers } from '../../server/groups/members.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { updateSmartGroup } from '../../server/smart-groups/manage/smart-groups.ts'
import { AT, HOME } from '../support/community.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { waitUntilIdle, subscribe } from '../support/subscriptions.ts'
import { startEngine } from './support.ts'

test('a change reaches the groups that depend on it, level by level, and no others', async () => {
  const { admin, community, gate, smartGroup, members, history } = await startEngine()
  const ada = await community.user('ada', ['home'])
  const bo = await community.user('bo', ['home'])
  const unrelated = await gate('Unrelated')
  await smartGroup('Elsewhere', [unrelated])
  const witness = await gate('Witness')
  const fleet = await smartGroup('Fleet', [await community.filter('alliance', { ids: [HOME.id] }), witness])
  const wing = await smartGroup('Wing', [await community.filter('group', { ids: [fleet.id] })])
  const squad = await smartGroup('Squad', [await community.filter('group', { ids: [wing.id] })])
  expect(await members(squad)).toEqual(['ada', 'bo'])
  unrelated.calls.length = witness.calls.length = 0
  const stream = await subscribe(admin, 'membershipChanged { group { name } joined }')

  await admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.enemy })

  expect((await stream.take(3)).map(({ group }) => group.name)).toEqual(['Fleet', 'Wing', 'Squad'])
  expect(await members(squad)).toEqual([bo.username])
  expect(witness.calls).toEqual([['ada']])
  expect(unrelated.calls).toEqual([])
  expect((await history(fleet)).at(-1)).toMatchObject({
    cause: 'live',
    actorName: 'Muster',
    filterResults: [{ outcome: 'FAIL' }, { filterName: 'Witness', outcome: 'PASS' }],
  })
})

test('states, service accounts, edits of filters, new users and moves by hand all take effect', async () => {
  const { app, admin, community, smartGroup, members } = await startEngine()
  const ada = await community.user('ada', ['home'])
  const state = await community.state('Insider', 500)
  await app.db.prisma.service.create({ data: { id: 'wiki', title: 'Wiki' } })
  const inState = await community.filter('state', { ids: [state.id] })
  const insiders = await smartGroup('Insiders', [inState])
  const editors = await smartGroup('Editors', [await community.filter('service', { serviceId: 'wiki' })])

  await admin.mutate('updateState', { id: state.id, allianceIds: [HOME.id] })
  expect(await members(insiders)).toEqual(['ada'])

  await app.change(OPERATOR, async (change) => {
    const userId = Number(ada.id)
    await change.prisma.serviceAccount.create({ data: { userId, serviceId: 'wiki', username: 'ada' } })
    change.emit({ type: 'service_account_changed', userId, data: { serviceId: 'wiki' } })
  })
  expect(await members(editors)).toEqual(['ada'])

  await admin.mutate('updateFilter', { id: inState.id, config: { ids: [state.id], negate: true } })
  expect(await members(insiders)).toEqual(['root'])
  await community.user('bo')
  expect(await members(insiders)).toEqual(['bo', 'root'])

  await app.change(OPERATOR, (change) =>
    moveMembers(change, 'admin', [
      { group: { ...insiders, id: Number(insiders.id) }, userId: Number(ada.id), joined: true, reason: '' },
    ]),
  )
  expect(await members(insiders)).toEqual(['bo', 'root'])
})

test('a deactivated user, and one who loses their main, leave at once and are not added again', async () => {
  const { admin, community, gate, smartGroup, members } = await startEngine()
  const ada = await community.user('ada', ['home'])
  const bo = await community.user('bo', ['home'])
  const group = await smartGroup('Fleet', [await gate('Open')], { requiresMain: true, allowGrace: true })
  expect(await members(group)).toEqual(['ada', 'bo'])

  await admin.mutate('setUserActive', { userId: ada.id, isActive: false })
  await admin.mutate('setMainCharacter', { userId: bo.id, characterId: null })
  expect(await members(group)).toEqual([])
  expect(await community.run(group)).toMatchObject({ added: 0 })

  await admin.mutate('setUserActive', { userId: ada.id, isActive: true })
  expect(await members(group)).toEqual(['ada'])
})

test('one user is updated while everyone is being evaluated, and the older answer does not win', async () => {
  const { admin, community, gate, smartGroup, members, history, report } = await startEngine()
  const ada = await community.user('ada')
  await community.user('bo')
  const door = await gate('Door')
  const group = await smartGroup('Fleet', [door])

  // The evaluation of everyone finds that Ada fails. Before it says so, she has left and come back.
  door.failing.add('ada')
  const overtaken = Promise.withResolvers<void>()
  door.beforeAnswering = () => overtaken.promise
  await admin.mutate('updateSmartGroup', { id: group.id, notifyOnAdd: true })
  await expect.poll(() => door.beforeAnswering).toBeUndefined()
  await report([ada])
  await expect.poll(() => community.members(group)).toEqual(['bo'])
  door.failing.delete('ada')
  await report([ada])
  await expect.poll(() => community.members(group)).toEqual(['ada', 'bo'])
  overtaken.resolve()

  expect(await members(group)).toEqual(['ada', 'bo'])
  expect((await history(group)).map(({ joined }) => joined)).toEqual([true, true, false, true])
})

test('a run does not act on a rule that was edited while its filters ran', async () => {
  const { admin, community, gate, smartGroup, members, history } = await startEngine()
  await community.user('ada')
  const [strict, lax] = [await gate('Strict'), await gate('Lax')]
  const group = await smartGroup('Fleet', [strict])

  strict.failing.add('ada')
  strict.beforeAnswering = () => admin.mutate('updateSmartGroup', { id: group.id, filterIds: [lax.id] })

  expect(await community.run(group)).toMatchObject({ removed: 0 })
  expect(await members(group)).toEqual(['ada'])
  expect(await history(group)).toHaveLength(1)
})

test('runs on two servers and live updates that race make each move once', async () => {
  const engine = await startEngine()
  const {
    admin,
    databaseUrl,
    settings,
    clock,
    insertUsers,
    gate,
    smartGroup,
    history,
    notices,
    waitForLiveUpdates,
  } = engine
  const other = await startServer({ databaseUrl, config: settings, clock })
  const users = await insertUsers(50)
  const group = await smartGroup('Fleet', [await gate('Open')], { isEnabled: false, notifyOnAdd: true })

  await admin.mutate('updateSmartGroup', { id: group.id, isEnabled: true })
  await Promise.all(
    [admin, other.admin, admin].map((client) => client.mutate('runSmartGroup', { id: group.id })),
  )
  await waitForLiveUpdates()

  expect(await history(group)).toHaveLength(50)
  expect(await notices(users[0]!)).toHaveLength(1)
})

test('what a command changes while no server runs is settled at the next start, but an import is not', async () => {
  const { databaseUrl, settings, community, gate, smartGroup, stop } = await startEngine()
  await community.user('ada')
  const filters = [await gate('Open')]
  const edited = await smartGroup('Edited', filters, { isEnabled: false })
  const imported = await smartGroup('Imported', filters, { isEnabled: false })
  await stop()

  const { app } = await openTestApp({ databaseUrl, config: settings })
  await updateSmartGroup(app, OPERATOR, Number(edited.id), { isEnabled: true })
  await app.change(OPERATOR, async (change) => {
    await change.prisma.smartGroup.update({
      where: { groupId: Number(imported.id) },
      data: { isEnabled: true },
    })
    change.emit({ type: 'community_imported', data: { source: 'test' } })
  })
  await waitUntilIdle(await startServer({ databaseUrl, config: settings }))

  expect(await app.db.prisma.membership.findMany()).toMatchObject([{ groupId: Number(edited.id) }])
})

test('groups that contradict each other in an imported cycle come to rest', async () => {
  const { app, community, smartGroup, waitForLiveUpdates, history } = await startEngine()
  const first = await smartGroup('First', [])
  const second = await smartGroup('Second', [await community.filter('group', { ids: [first.id] })])
  const notInSecond = await community.filter('group', { ids: [second.id], negate: true })
  await waitForLiveUpdates()
  await app.db.prisma.smartGroupFilter.create({
    data: { groupId: Number(first.id), filterId: Number(notInSecond.id), position: 0 },
  })

  await community.user('ada')
  await waitForLiveUpdates()

  expect([(await history(first)).length, (await history(second)).length]).toEqual([1, 1])
})
