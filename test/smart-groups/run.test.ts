import { expect, test } from 'vitest'
import { DAY } from '../../server/platform/time.ts'
import { pruneRuns } from '../../server/smart-groups/retention.ts'
import { sweep, sweepJob } from '../../server/smart-groups/triggers/sweep.ts'
import { HOME } from '../support/community.ts'
import { startEngine } from './support.ts'

test('a run settles a group and those that read it, and is kept and announced with its counts', async () => {
  const { app, admin, as, community, insertUsers, gate, smartGroup, members, advance } = await startEngine()
  await insertUsers(4)
  const [door, dues] = [await gate('Door', { graceDays: 0 }), await gate('Dues')]
  door.failing.add('u1')
  const fleet = await smartGroup('Fleet', [door, dues], { allowGrace: true })
  const wing = await smartGroup('Wing', [await community.filter('group', { ids: [fleet.id] })])

  door.failing.delete('u1')
  door.failing.add('u2')
  dues.failing.add('u3')
  const counts = { checked: 5, added: 1, removed: 1, held: 0 }
  expect(await community.run(fleet)).toEqual(counts)
  expect(await members(wing)).toEqual(['u1', 'u3', 'u4'])
  expect(await app.db.prisma.event.findMany({ where: { type: 'smart_group_ran' } })).toMatchObject([
    { data: { ...counts, groupId: fleet.id, groupName: 'Fleet', inGrace: 1 } },
  ])

  await sweep(app)
  const query = `{ smartGroup(name: "Fleet") { runs { nodes {
    isSweep actorName added inGrace filters { filterName milliseconds } } } } }`
  const runs = async () => (await admin.query(query)).smartGroup.runs.nodes
  expect(await runs()).toMatchObject([
    { isSweep: true, actorName: 'Muster', added: 0 },
    { isSweep: false, actorName: 'root', added: 1, inGrace: 1, filters: [{ filterName: 'Door' }, {}] },
  ])
  expect((await runs())[0].filters[0].milliseconds).toBeGreaterThan(0)
  expect(await (await as('u1')).errorCodes(query)).toEqual(['forbidden'])

  await advance(31 * DAY)
  await pruneRuns(app).run({}, new AbortController().signal)
  expect(await runs()).toMatchObject([{ isSweep: true }])
})

test('a sweep runs a shared filter once, repairs states, and honours every switch', async () => {
  const { app, admin, community, gate, smartGroup, members } = await startEngine()
  const ada = await community.user('ada', ['home'])
  await community.user('bo')
  const state = await community.state('Insider', 500)
  const door = await gate('Door')
  door.failing.add('bo')
  const groups = [
    await smartGroup('Plain', [door]),
    await smartGroup('Once', [door], { checkOnlyOnJoin: true }),
    await smartGroup('Asked for', [door]),
    await smartGroup('Off', [door]),
    await smartGroup('Empty', [door]),
  ]
  await admin.mutate('updateSmartGroup', { id: groups[2].id, isAuto: false })
  await admin.mutate('updateSmartGroup', { id: groups[3].id, isEnabled: false })
  await admin.mutate('updateSmartGroup', { id: groups[4].id, filterIds: [] })
  await members(groups[0])

  door.failing.delete('bo')
  door.failing.add('ada')
  door.calls.length = 0
  await app.db.prisma.state.update({ where: { id: Number(state.id) }, data: { allianceIds: [HOME.id] } })
  await sweep(app)

  expect(await Promise.all(groups.map(members))).toEqual([['bo'], ['ada', 'bo'], [], ['ada'], ['ada']])
  expect(door.calls).toHaveLength(1)
  expect(await community.read(ada, 'state { name }')).toEqual({ state: { name: 'Insider' } })
  expect(await admin.refusal('runSmartGroup', { id: groups[3].id })).toBe('smart_group_disabled')
})

test('each move makes one notification, unless a switch turns an automatic one off', async () => {
  const { admin, community, gate, smartGroup, notices, waitForLiveUpdates } = await startEngine()
  const ada = await community.user('ada')
  const door = await gate('Door')
  await smartGroup('Loud', [door], { notifyOnAdd: true })
  await smartGroup('Quiet', [door], { notifyOnRemove: false })
  await door.failUsers([ada])
  const manualGroup = await smartGroup('By hand', [], { isAuto: false, notifyOnRemove: false })
  await admin.mutate('addGroupMember', { groupId: manualGroup.id, userId: ada.id })
  await admin.mutate('removeGroupMember', { groupId: manualGroup.id, userId: ada.id })
  await waitForLiveUpdates()

  expect((await notices(ada)).map(({ title }) => title)).toEqual([
    'You are now in Loud',
    'You are no longer in Loud',
    'You are now in By hand',
    'You are no longer in By hand',
  ])
})

test("the reason for leaving an internal group does not give away the group's rules", async () => {
  const { community, gate, smartGroup, notices, history } = await startEngine()
  const ada = await community.user('ada')
  const trap = await gate('Spy trap')
  const group = await smartGroup(await community.group('Trusted', { isInternal: true }), [trap])

  await trap.failUsers([ada])

  const reason = "No longer meets the group's requirements."
  expect(await notices(ada)).toMatchObject([{ message: reason }])
  expect((await history(group)).at(-1)).toMatchObject({
    reason,
    filterResults: [{ filterName: 'Spy trap', outcome: 'FAIL', message: 'shut out' }],
  })
})

test('a sweep whose signal aborts stops before its next batch, and records no run', async () => {
  const { app, gate, smartGroup, insertUsers } = await startEngine()
  const door = await gate('Door')
  await smartGroup('Fleet', [door])
  for (const { username } of await insertUsers(1001)) door.failing.add(username)
  const limit = new AbortController()
  door.calls.length = 0
  door.beforeAnswering = async () => limit.abort(new Error('Time is up'))

  await expect(sweepJob(app).run({}, limit.signal)).rejects.toThrow('Time is up')

  expect([door.calls.length, await app.db.prisma.smartGroupRun.count()]).toEqual([1, 0])
})
