import { expect, test } from 'vitest'
import { DAY, MINUTE } from '../../server/platform/time.ts'
import { startEngine } from './support.ts'

async function fleetWithGrace(fields: object = {}) {
  const engine = await startEngine()
  const ada = await engine.community.user('ada')
  const [dues, drills] = [await engine.gate('Dues'), await engine.gate('Drills', { graceDays: 2 })]
  const fleet = await engine.smartGroup('Fleet', [dues, drills], { allowGrace: true, ...fields })
  const graces = () => engine.app.db.prisma.gracePeriod.findMany({ orderBy: { filterId: 'asc' } })
  return { ...engine, ada, dues, drills, fleet, graces }
}

test('a member is told once what fails and by when, and is removed on time without a sweep', async () => {
  const { community, ada, dues, fleet, advance, members, notices, history } = await fleetWithGrace()

  await dues.failUsers([ada])
  await advance(5 * DAY - 1)
  await community.run(fleet)
  expect(await members(fleet)).toEqual(['ada'])

  await advance(1)
  expect(await members(fleet)).toEqual([])
  expect((await history(fleet)).at(-1)?.cause).toBe('grace_expired')
  expect(await notices(ada)).toMatchObject([
    { kind: 'grace_started', message: 'You fail Dues (shut out). Pass it by 2027-01-06 12:00 UTC to stay.' },
    { kind: 'group_left', message: 'Fails: Dues (shut out)' },
  ])
})

test('an internal group that sends no warning shows its grace periods only to auditors', async () => {
  const { admin, as, ada, dues, fleet } = await fleetWithGrace({ notifyOnGrace: false })
  const query = '{ user(username: "ada") { gracePeriods { expiresAt } } }'
  const seenBy = async (client) => (await client.query(query)).user.gracePeriods.length
  await dues.failUsers([ada])

  await admin.mutate('updateGroup', { id: fleet.id, isInternal: true })
  expect([await seenBy(await as('ada')), await seenBy(admin)]).toEqual([0, 1])
  await admin.mutate('updateGroup', { id: fleet.id, isInternal: false })
  expect(await seenBy(await as('ada'))).toBe(1)
})

test('passing again cancels the grace, each filter has its own, and 0 days is none', async () => {
  const { admin, ada, dues, drills, fleet, advance, members, graces } = await fleetWithGrace()

  await dues.failUsers([ada])
  await drills.failUsers([ada])
  await drills.passUsers([ada])
  await advance(3 * DAY)
  expect(await members(fleet)).toEqual(['ada'])
  expect(await graces()).toMatchObject([{ filterId: Number(dues.id) }])

  await admin.mutate('updateFilter', { id: drills.id, graceDays: 0 })
  await drills.failUsers([ada])
  expect(await members(fleet)).toEqual([])
  expect(await graces()).toEqual([])
})

test('an expired grace on a filter that passes again does not remove a member who has just failed another', async () => {
  const { ada, dues, drills, fleet, advance, members, graces } = await fleetWithGrace()
  await dues.failUsers([ada])

  dues.failing.delete('ada')
  drills.failing.add('ada')
  await advance(6 * DAY)

  expect(await members(fleet)).toEqual(['ada'])
  expect(await graces()).toMatchObject([{ filterId: Number(drills.id), isOverdue: false }])
})

test('an overdue grace waits for an evaluation, and a dry run neither deletes it nor sends anything', async () => {
  const { app, admin, clock, community, ada, dues, fleet, advance, members, graces, notices } =
    await fleetWithGrace()
  dues.failing.add('ada')
  const key = { groupId: Number(fleet.id), userId: Number(ada.id), filterId: Number(dues.id) }
  await app.db.prisma.gracePeriod.create({ data: { ...key, expiresAt: clock.now(), isOverdue: true } })
  await advance(DAY)

  const { forecast } = await admin.query(
    `{ forecast { runSmartGroup(input: { id: ${fleet.id} }) { changes { nodes { user { username } effect } } } } }`,
  )
  expect(forecast.runSmartGroup.changes.nodes).toEqual([{ user: { username: 'ada' }, effect: 'LOSE' }])
  expect(await members(fleet)).toEqual(['ada'])
  expect(await graces()).toHaveLength(1)
  expect(await notices(ada)).toEqual([])

  expect(await community.run(fleet)).toMatchObject({ removed: 1 })
})

test('a grace that ends while its filter is broken removes nobody until the filter answers', async () => {
  const { ada, dues, fleet, advance, members, graces } = await fleetWithGrace()
  await dues.failUsers([ada])

  dues.mode = 'throwing'
  await advance(5 * DAY)
  expect(await members(fleet)).toEqual(['ada'])
  expect(await graces()).toMatchObject([{ isOverdue: true }])

  dues.mode = 'working'
  await advance(5 * MINUTE)
  expect(await members(fleet)).toEqual([])
})

test('grace periods are seen by their member and by auditors, and end when members are no longer checked', async () => {
  const { admin, as, community, ada, dues, drills, fleet, waitForLiveUpdates, graces, notices } =
    await fleetWithGrace({
      notifyOnGrace: false,
    })
  await community.user('bo')
  const lea = await community.user('lea')
  await admin.mutate('updateGroup', { id: fleet.id, leaderIds: [lea.id] })
  await dues.failUsers([ada])
  await drills.failUsers([ada])
  expect(await notices(ada)).toEqual([])

  const { me } = await (
    await as('ada')
  ).query('{ me { gracePeriods { smartGroup { name } filter { name } expiresAt } } }')
  expect(me.gracePeriods).toMatchObject([
    { smartGroup: { name: 'Fleet' }, filter: { name: 'Drills' }, expiresAt: '2027-01-03T12:00:00.000Z' },
    { filter: { name: 'Dues' } },
  ])
  const query = `query ($after: String) { smartGroup(name: "Fleet") { gracePeriods(first: 1, after: $after) {
    totalCount pageInfo { endCursor } nodes { user { username } filter { name } } } } }`
  const leader = await as('lea')
  const page = async (after?: string) => (await leader.query(query, { after })).smartGroup.gracePeriods
  const first = await page()
  expect(first).toMatchObject({
    totalCount: 2,
    nodes: [{ user: { username: 'ada' }, filter: { name: 'Dues' } }],
  })
  expect((await page(first.pageInfo.endCursor)).nodes).toMatchObject([{ filter: { name: 'Drills' } }])
  expect(await (await as('bo')).errorCodes(query)).toEqual(['forbidden'])

  await admin.mutate('updateSmartGroup', { id: fleet.id, checkOnlyOnJoin: true })
  await waitForLiveUpdates()
  expect(await graces()).toEqual([])
})
