import { expect, test } from 'vitest'
import { createCommunityBuilder, AT, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'

const DAY = 86_400_000

test('histories are narrowed by date, and counts stay right after a deletion or say that they are unknown', async () => {
  const server = await startServer()
  const { admin, app, clock } = server
  const make = createCommunityBuilder(server)
  await make.state('Home', 70, { allianceIds: [HOME.id] })
  const [ada, bob] = await make.users({ ada: ['home'], bob: ['home'] })
  const group = await make.group('Fleet', { members: [ada, bob] })
  clock.advance(DAY)
  const secondDay = app.now().toISOString()
  await admin.mutate('updateCharacter', { id: bob.characterIds[0], ...AT.enemy })
  await admin.mutate('removeGroupMember', { groupId: group.id, userId: bob.id })

  const count = async (field: string, args: string) =>
    (await admin.query(`{ ${field}(${args}) { totalCount } }`))[field].totalCount
  for (const field of ['membershipChanges', 'stateChanges']) {
    expect(await count(field, `since: "${secondDay}"`)).toBe(1)
    expect(await count(field, `until: "${secondDay}"`)).toBe(2)
    expect(await count(field, `until: "${secondDay}", userId: ${bob.id}`)).toBe(1)
  }
  expect(await count('stateChanges', `groupId: ${group.id}`)).toBe(1)
  expect(await count('groupRequestDecisions', `until: "${secondDay}"`)).toBe(0)

  clock.advance(DAY)
  await admin.mutate('deleteUser', { userId: ada.id })
  async function readCounts() {
    const counts = 'name memberCounts(days: 4) { count }'
    const { groups, states } = await admin.query(
      `{ groups { nodes { ${counts} } } states { nodes { ${counts} } } }`,
    )
    const all = [...groups.nodes, ...states.nodes]
    return Object.fromEntries(
      all.map(({ name, memberCounts }) => [name, memberCounts.map((day) => day.count)]),
    )
  }
  expect(await readCounts()).toEqual({ Fleet: [0, 2, 1, 0], Home: [0, 2, 1, 0], Guest: [0, 1, 2, 2] })

  await app.db.prisma.membershipChange.deleteMany({ where: { createdAt: { lt: secondDay } } })
  expect((await readCounts()).Fleet).toEqual([null, null, 1, 0])
  await app.db.prisma.import.create({ data: { source: 'test', report: {}, createdAt: secondDay } })
  expect((await readCounts()).Home).toEqual([null, null, 1, 0])
})

test('grace periods are listed by deadline, and a leader gets those of their groups', async () => {
  const server = await startServer()
  const { admin, as } = server
  const make = createCommunityBuilder(server)
  const [ada, lea] = await make.users({ ada: ['home'], lea: [] })
  for (const [name, graceDays] of [
    ['Slow', 9],
    ['Quick', 2],
  ] as const) {
    const group = await make.group(name, { leaderIds: name === 'Slow' ? [lea.id] : [] })
    await make.smartGroup(group, [await make.filter('alliance', { ids: [HOME.id] }, { graceDays })], {
      allowGrace: true,
    })
  }
  await waitUntilIdle(server)
  await admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.enemy })
  await waitUntilIdle(server)

  async function read(args: string, client = admin) {
    const { gracePeriods } = await client.query(
      `{ gracePeriods(${args}) { nodes { smartGroup { name } } pageInfo { endCursor } } }`,
    )
    return { names: gracePeriods.nodes.map(({ smartGroup }) => smartGroup.name), ...gracePeriods.pageInfo }
  }
  const first = await read('first: 1')
  expect([first.names, (await read(`after: "${first.endCursor}"`)).names]).toEqual([['Quick'], ['Slow']])
  const inAWeek = new Date(server.app.now().getTime() + 7 * DAY).toISOString()
  expect((await read(`until: "${inAWeek}"`)).names).toEqual(['Quick'])
  expect((await read('first: 9', await as('lea'))).names).toEqual(['Slow'])
})
