import { expect, test } from 'vitest'
import { MINUTE } from '../../server/platform/time.ts'
import { sweep } from '../../server/smart-groups/triggers/sweep.ts'
import { startServer } from '../support/server.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'
import { manualTimeout, NEVER_MS } from '../support/timeouts.ts'
import { startEngine } from './support.ts'

const FAULTS = '{ filterFaults { filter { name } message } }'

test('a broken filter admits and removes nobody, is shown to admins, and is asked again by itself', async () => {
  const { admin, as, community, gate, smartGroup, members, advance } = await startEngine()
  const ada = await community.user('ada')
  const bo = await community.user('bo')
  const [flaky, sound] = [await gate('Flaky'), await gate('Sound')]
  const fleet = await smartGroup('Fleet', [flaky, sound])

  flaky.mode = 'throwing'
  await community.user('cy')
  await flaky.failUsers([ada])
  await sound.failUsers([bo])
  expect(await members(fleet)).toEqual(['ada'])
  expect((await admin.query(FAULTS)).filterFaults).toEqual([
    { filter: { name: 'Flaky' }, message: 'Flaky is broken' },
  ])
  expect(await (await as('ada')).errorCodes(FAULTS)).toEqual(['forbidden'])

  flaky.mode = 'working'
  await advance(5 * MINUTE)
  expect(await members(fleet)).toEqual(['cy'])
  expect((await admin.query(FAULTS)).filterFaults).toEqual([])
})

test('a missing filter keeps new members out, unless the group ignores it and has another to go by', async () => {
  const { app, admin, community, gate, smartGroup, members } = await startEngine()
  const [gone, sound] = [await gate('Gone'), await gate('Sound')]
  const fleet = await smartGroup('Fleet', [gone, sound])
  const lone = await smartGroup('Lone', [gone], { ignoreMissingFilters: true })
  await app.db.prisma.filter.update({ where: { id: Number(gone.id) }, data: { kind: 'removed.kind' } })

  await community.user('ada')
  expect(await members(fleet)).toEqual([])
  await admin.mutate('updateSmartGroup', { id: fleet.id, ignoreMissingFilters: true })
  expect([await members(fleet), await members(lone)]).toEqual([['ada'], []])
})

test('a filter that cannot run is not asked again until it is edited, but a broken one beside it is', async () => {
  const { app, admin, community, gate, smartGroup, members, advance } = await startEngine()
  const [invalid, flaky] = [await gate('Invalid'), await gate('Flaky')]
  const either = await community.filter('expression', { operator: 'any', terms: [invalid.id, flaky.id] })
  const [fleet, wing] = [await smartGroup('Fleet', [invalid]), await smartGroup('Wing', [either])]
  await app.db.prisma.filter.update({ where: { id: Number(invalid.id) }, data: { config: {} } })
  const retriedIds = async () =>
    (await app.db.tuples('SELECT DISTINCT group_id::text FROM smart_group_backlog')).flat()

  flaky.mode = 'throwing'
  flaky.failing.add('ada')
  await community.user('ada')
  expect([await members(fleet), await retriedIds()]).toEqual([[], [wing.id]])

  flaky.mode = 'working'
  await advance(5 * MINUTE)
  expect([await members(wing), await retriedIds()]).toEqual([[], []])

  await admin.mutate('updateFilter', { id: invalid.id, config: { name: 'Invalid' } })
  expect([await members(fleet), await members(wing)]).toEqual([['ada'], ['ada']])
})

test('a group is evaluated when the plugin of its filter is back, even for changes that it was not told of', async () => {
  const { databaseUrl, settings, community, gate, smartGroup, stop } = await startEngine()
  await community.user('ada')
  const door = await gate('Door')
  door.failing.add('ada')
  await smartGroup('Fleet', [door])
  await stop()

  const without = await startServer({ databaseUrl })
  await expect.poll(async () => (await without.admin.query(FAULTS)).filterFaults).toHaveLength(1)
  await without.stop()

  door.failing.delete('ada')
  const back = await startServer({ databaseUrl, config: settings })
  await expect.poll(() => back.app.db.prisma.membership.count()).toBe(1)
  await waitUntilIdle(back)
  expect((await back.admin.query(FAULTS)).filterFaults).toEqual([])
})

test('a filter that hangs stalls no other group, live or in a sweep', async () => {
  // The timeout never comes, so whatever waited for it would never end. The sound filters answer without waiting
  // for I/O, so their groups are done before any timer can fire, however slow the machine is.
  const { app, community, gate, smartGroup, report } = await startEngine({
    config: { filters: { timeoutMs: NEVER_MS } },
  })
  const ada = await community.user('ada')
  const bo = await community.user('bo')
  const [stuck, sound] = [await gate('Stuck'), await gate('Sound')]
  await smartGroup('Stalled', [stuck])
  const fleet = await smartGroup('Fleet', [sound])
  const wing = await smartGroup('Wing', [await community.filter('group', { ids: [fleet.id] })])

  stuck.mode = 'hanging'
  sound.failing.add('ada')
  await report([ada, bo])
  await expect.poll(() => community.members(wing)).toEqual(['bo'])

  sound.failing.add('bo')
  const { runs } = await sweep(app)
  expect(runs.map(({ groupId }) => String(groupId))).toEqual([fleet.id, wing.id])
  expect(await community.members(wing)).toEqual([])
})

test('the members of a group whose filter times out are judged by its other filters, and the run is kept', async () => {
  const timeout = manualTimeout()
  const { app, admin, community, gate, smartGroup, members } = await startEngine({
    config: { filters: { timeoutMs: timeout.ms } },
  })
  const ada = await community.user('ada')
  await community.user('bo')
  const [stuck, sound] = [await gate('Stuck'), await gate('Sound')]
  const fleet = await smartGroup('Fleet', [stuck, sound])

  stuck.mode = 'hanging'
  stuck.onHang = () => timeout.expire()
  await sound.failUsers([ada])
  expect(await members(fleet)).toEqual(['bo'])

  expect((await sweep(app)).runs).toEqual([])
  await members(fleet)
  const { smartGroup: group } = await admin.query(
    '{ smartGroup(name: "Fleet") { runs { nodes { isSweep unknown filters { filterName fault } } } } }',
  )
  const filters = [
    { filterName: 'Stuck', fault: `No answer within ${timeout.ms} ms` },
    { filterName: 'Sound', fault: null },
  ]
  expect(group.runs.nodes).toEqual([{ isSweep: true, unknown: 1, filters }])
})
