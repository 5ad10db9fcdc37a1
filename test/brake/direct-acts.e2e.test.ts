// A hold shelters nobody on purpose, and nobody can use one for themselves.
import { difference } from 'es-toolkit'
import { expect, test } from 'vitest'
import { DAY, HOUR } from '../../server/platform/time.ts'
import { AT, HOME } from '../support/community.ts'
import { startAlliance } from './support.ts'

/** Twenty members of an auto group. Each has a main at home, an alt in the militia and an alt among the miners. */
async function startWithFleet(switches: object = {}) {
  const alliance = await startAlliance()
  const { community, as, act } = alliance
  const users = await alliance.crowd('u', 20, ['home', 'militia', 'miners'])
  const filter = await alliance.mainIn('alliance', [HOME.id])
  const fleet = await community.smartGroup('Fleet', [filter], switches)
  await alliance.age()
  const switchMain = async (user: any, index: number) =>
    act('changeMainCharacter', { characterId: user.characterIds[index] }, await as(user.username))
  const setAlliances = (ids: string[]) =>
    act('updateFilter', { id: filter.id, config: { ids, characters: 'main' } })
  return { ...alliance, users, fleet, switchMain, setAlliances }
}

test('own acts are not counted, however often one member repeats them and however many members act', async () => {
  const { users, fleet, switchMain, size, openHolds } = await startWithFleet()
  for (let round = 0; round < 11; round++) for (const index of [1, 0]) await switchMain(users[0], index)
  for (const user of users.slice(0, 12)) await switchMain(user, 1)
  expect([await size(fleet), await openHolds()]).toEqual([8, []])
})

test('news about one person counts once, however often it comes', async () => {
  const { users, fleet, news, size, openHolds } = await startWithFleet()
  for (let round = 0; round < 11; round++)
    for (const place of ['militia', 'home'] as const) await news([users[0]], place)
  await news(users.slice(0, 2), 'militia')
  expect([await size(fleet), await openHolds()]).toEqual([18, []])
})

test("an open hold stops neither a member's own act nor an admin's act on one character", async () => {
  const { users, fleet, news, switchMain, act, stateOf, size, openHolds } = await startWithFleet()
  await news(users.slice(0, 11), 'militia')
  const holds = await openHolds()
  expect(holds).toEqual(['REMOVAL Member: 11', 'REMOVAL Fleet: 11'])

  await switchMain(users[18], 1)
  await act('updateCharacter', { id: users[19].characterIds[0], ...AT.militia })
  expect([await stateOf(users[18]), await stateOf(users[19]), await size(fleet)]).toEqual([
    'Guest',
    'Guest',
    18,
  ])
  expect(await openHolds()).toEqual(holds)
})

test('adding or removing an alt, or switching within the alliance, does not release a held move', async () => {
  const { as, member, users, act, switchMain, stateOf, openHolds } = await startWithFleet()
  await act('updateState', { id: member.id, allianceIds: [] })

  await act('removeCharacter', { characterId: users[0].characterIds[1] }, await as('u1'))
  await act('createCharacter', { id: '95000000', name: 'New alt', ...AT.enemy, ownerId: users[1].id })
  await switchMain(users[2], 2)
  expect(await openHolds()).toEqual(['REMOVAL Member: 20'])

  await switchMain(users[3], 1)
  expect([await stateOf(users[3]), await openHolds()]).toEqual(['Guest', ['REMOVAL Member: 19']])
})

test.each(['waiting', 'rejected'])(
  'a character goes to the blacklist at once while a hold is %s',
  async (status) => {
    const { community, users, news, act, stateOf, newestHold, admin } = await startWithFleet()
    const blacklist = await community.state('Blacklist', 900)
    await news(users.slice(0, 11), 'militia')
    const { holds } = await admin.query('{ holds { nodes { id state { name } } } }')
    if (status === 'rejected') await act('rejectHold', { id: holds.nodes.find(({ state }) => state).id })

    const spies = [users[0], users[19]]
    await act('updateState', {
      id: blacklist.id,
      characterIds: spies.map(({ characterIds }) => characterIds[0]),
    })
    expect(await Promise.all([...spies, users[1]].map(stateOf))).toEqual(['Blacklist', 'Blacklist', 'Member'])
    expect(await newestHold()).toMatchObject({ status: 'OPEN' })
    expect(
      (await community.read(spies[0], 'stateChanges(first: 1) { nodes { reason } }')).stateChanges.nodes,
    ).toEqual([{ reason: 'The main character, u1 1, is listed in Blacklist.' }])
  },
)

test('when a slip is fixed, the one real leaver goes, and later leavers are not held', async () => {
  const { member, users, fleet, news, act, setAlliances, stateOf, size, openHolds } = await startWithFleet()
  await setAlliances(['99000009'])
  await act('updateState', { id: member.id, allianceIds: [] })
  await news([users[0]], 'militia')

  await setAlliances([HOME.id])
  await act('updateState', { id: member.id, allianceIds: [HOME.id] })
  expect([await size(fleet), await stateOf(users[0]), await openHolds()]).toEqual([19, 'Guest', []])
  await news([users[1]], 'militia')
  expect([await size(fleet), await stateOf(users[1])]).toEqual([18, 'Guest'])
})

test('a hold that shrinks through news about others releases those who are left', async () => {
  const { users, fleet, news, stateOf, size, openHolds } = await startWithFleet()
  await news(users.slice(0, 12), 'militia')
  await news(users.slice(2, 12), 'home')
  expect([await size(fleet), await stateOf(users[0]), await openHolds()]).toEqual([18, 'Guest', []])
})

test('a decision covers only the people whom the admin saw, and a decided hold still lists them', async () => {
  const { admin, users, news, act, stateOf, noticesOf } = await startWithFleet()
  await news(users.slice(0, 11), 'enemy')
  const read = async () => {
    const query =
      '{ holds { nodes { id status state { name } entries { nodes { user { username } status isDue decidedBy } } } } }'
    return (await admin.query(query)).holds.nodes.findLast(({ state }) => state)
  }
  const { id } = await read()
  await news([users[19]], 'enemy')
  expect(await noticesOf('root', 'removals_held')).toHaveLength(4)

  await act('rejectHold', { id, userIds: [users[0].id] })
  expect(await admin.refusal('approveHold', { id, userIds: [users[19].id] })).toBe('not_held')
  expect([(await read()).status, await stateOf(users[1])]).toEqual(['OPEN', 'Member'])
  await act('approveHold', { id })

  expect(await Promise.all([users[0], users[1], users[19]].map(stateOf))).toEqual([
    'Member',
    'Blue',
    'Member',
  ])
  const { status, entries } = await read()
  expect([status, entries.nodes.length]).toEqual(['APPROVED', 11])
  expect(entries.nodes.slice(0, 2)).toEqual([
    { user: { username: 'u1' }, status: 'REJECTED', isDue: true, decidedBy: 'root' },
    { user: { username: 'u2' }, status: 'APPROVED', isDue: false, decidedBy: 'root' },
  ])
})

test('admins are reminded of an open hold once a day', async () => {
  const { setAlliances, advance, noticesOf } = await startWithFleet()
  await setAlliances(['99000009'])
  await advance(23 * HOUR)
  expect(await noticesOf('root', 'hold_reminder')).toEqual([])
  for (const wait of [HOUR, HOUR, DAY]) await advance(wait)
  await setAlliances([HOME.id])
  await advance(DAY)
  expect(await noticesOf('root', 'hold_reminder')).toEqual(
    Array(2).fill('Removals from Fleet are still held'),
  )
})

test('switching the main twice does not renew a grace period, but passing for as long as one lasts does', async () => {
  const { community, users, fleet, switchMain, advance } = await startWithFleet({ allowGrace: true })
  const [ada] = users
  const read = async () => (await community.read(ada, 'gracePeriods { expiresAt }')).gracePeriods
  await switchMain(ada, 1)
  const first = await read()
  await advance(4 * DAY)
  for (const index of [0, 1]) await switchMain(ada, index)
  expect(await read()).toEqual(first)

  await advance(DAY)
  await switchMain(ada, 0)
  await advance(2 * HOUR)
  await switchMain(ada, 1)
  expect(await community.members(fleet)).not.toContain('u1')

  await switchMain(ada, 0)
  await advance(5 * DAY)
  await switchMain(ada, 1)
  expect(await read()).toHaveLength(1)
})

test('a member who acts whenever a filter has answered is removed all the same', async () => {
  const { app, as, users, fleet, pace, community, act, idle } = await startWithFleet()
  const { smartGroup } = await community
    .read(users[0], 'groups { smartGroup { filters { id } } }')
    .then(({ groups }) => groups[0])
  const slow = await community.filter('pace.everyone', {})
  await act('updateSmartGroup', { id: fleet.id, filterIds: [smartGroup.filters[0].id, slow.id] })
  const spy = await as('u1')
  const isMember = () => app.db.prisma.membership.count({ where: { userId: Number(users[0].id) } })

  let acts = 0
  pace.beforeAnswering = () =>
    acts++ < 30 ? spy.mutate('updateProfile', { firstName: `Spy ${acts}` }) : undefined
  await spy.mutate('changeMainCharacter', { characterId: users[0].characterIds[1] })
  await idle()
  expect(await isMember()).toBe(0)
  expect(acts).toBeLessThan(10)
})

test('leaving and rejoining a group does not renew the grace period of a group that reads it', async () => {
  const { community, users, fleet, switchMain, advance, age } = await startWithFleet()
  await community.smartGroup('Wing', [await community.filter('group', { ids: [fleet.id] })], {
    allowGrace: true,
  })
  await age()
  const read = async () => (await community.read(users[0], 'gracePeriods { expiresAt }')).gracePeriods
  await switchMain(users[0], 1)
  const first = await read()
  await advance(4 * DAY)
  for (const index of [0, 1]) await switchMain(users[0], index)
  expect([first.length, await read()]).toEqual([1, first])
})

test.each(['waiting', 'rejected'])(
  'a removal from a smart group that is %s shelters nobody who changes sides',
  async (status) => {
    const { community, users, fleet, act, news, switchMain, setAlliances, newestHold } =
      await startWithFleet()
    await setAlliances(['99000009'])
    if (status === 'rejected') await act('rejectHold', { id: (await newestHold()).id })
    const listLeavers = async () =>
      difference(
        users.map(({ username }) => username),
        await community.members(fleet),
      )

    await switchMain(users[0], 1)
    await act('setMainCharacter', { userId: users[1].id, characterId: users[1].characterIds[1] })
    await switchMain(users[2], 2)
    await news([users[3]], 'enemy')
    expect(await listLeavers()).toEqual(status === 'waiting' ? ['u1', 'u2'] : ['u1', 'u2', 'u4'])
    await setAlliances([HOME.id])
    expect(await listLeavers()).toEqual(['u1', 'u2', 'u4'])
  },
)

test('a blacklisted character leaves a group whose removals are held, even if the save changes more', async () => {
  const { community, member, blue, crowd, act, age, size, openHolds } = await startAlliance()
  const users = await crowd('u', 12)
  const filter = await community.filter('state', { ids: [member.id] })
  const crew = await community.smartGroup('Crew', [filter])
  const blacklist = await community.state('Blacklist', 900)
  await age()
  await act('updateFilter', { id: filter.id, config: { ids: [blue.id] } })

  await act('updateState', { id: blacklist.id, name: 'Spies', characterIds: users[0].characterIds })
  expect([await size(crew), await openHolds()]).toEqual([11, ['REMOVAL Crew: 11']])
})

test('a rejection does not cover a move that has changed since the admin saw it', async () => {
  const { admin, community, member, crowd, act, news, openHolds } = await startAlliance()
  const users = await crowd('u', 12)
  const club = await community.group('Club', { members: users })
  await act('updateState', { id: member.id, allianceIds: [] })
  const rejectWhatWasSeen = async (between: () => Promise<void>) => {
    const { holds } = await admin.query('{ holds(first: 1) { nodes { id entries { totalCount } } } }')
    await between()
    await act('rejectHold', { id: holds.nodes[0].id })
  }

  await rejectWhatWasSeen(() => news([users[0]], 'enemy'))
  expect(await openHolds()).toEqual(['REMOVAL Member: 1'])

  await act('updateState', { id: member.id, allianceIds: [HOME.id] })
  await act('updateGroup', { id: club.id, stateIds: ['1'] })
  await rejectWhatWasSeen(() => news([users[1]], 'enemy'))
  expect(await openHolds()).toContain('REMOVAL Club: 1')
})

test('the end of a grace period that a slip began is not held for a member who has changed sides', async () => {
  const { users, fleet, switchMain, setAlliances, advance, size, openHolds } = await startWithFleet({
    allowGrace: true,
  })
  await setAlliances(['99000009'])
  await switchMain(users[0], 1)
  await advance(6 * DAY)
  expect([await size(fleet), await openHolds()]).toEqual([19, ['REMOVAL Fleet: 19']])
})
