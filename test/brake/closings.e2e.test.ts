import { expect, test } from 'vitest'
import { HOUR, MINUTE, SECOND } from '../../server/platform/time.ts'
import { createFakeService, statuses } from '../services/support.ts'
import { AT, HOME } from '../support/community.ts'
import { ACCESS, startAlliance } from './support.ts'

/** A group that gives Wiki to `size` members, who all have accounts. */
async function startWithCrew(size: number, config?: object, wiki = createFakeService()) {
  const alliance = await startAlliance(config, wiki)
  const users = await alliance.crowd('u', size)
  const crew = await alliance.community.group('Crew', { permissions: [ACCESS], members: users })
  await alliance.openAccounts(users)
  await alliance.age()
  const revoke = () => alliance.act('setGroupPermissions', { groupId: crew.id, permissions: [] })
  return { ...alliance, users, crew, revoke }
}

async function startWithMembersAndAllies() {
  const alliance = await startAlliance()
  const { community, member, blue } = alliance
  const [ada] = await alliance.crowd('ada', 1)
  for (const [name, state, kind] of [
    ['Members', member, 'filters.state'],
    ['Allies', blue, 'pace.everyone'],
  ]) {
    const group = await community.group(name, { permissions: [ACCESS], stateIds: [state.id] })
    await community.smartGroup(group, [
      await community.filter(kind, kind === 'pace.everyone' ? {} : { ids: [state.id] }),
    ])
  }
  await alliance.openAccounts([ada])
  return { ...alliance, ada }
}

const CLOSINGS =
  '{ service(id: "wiki") { accounts(isClosing: true) { nodes { status closing { reason closesAt isHeld } } } } }'

test('an account stays open while a slow filter moves its user from one group that grants it to another', async () => {
  const { ada, pace, wiki, news, act, community } = await startWithMembersAndAllies()
  pace.delayMs = 600
  await news([ada], 'enemy')
  expect(await community.read(ada, 'groups { name } serviceAccounts { status }')).toEqual({
    groups: [{ name: 'Allies' }],
    serviceAccounts: [{ status: 'SYNCED' }],
  })

  await act('updateCharacter', { id: ada.characterIds[0], ...AT.militia })
  expect(wiki.members.size).toBe(0)
})

test('a filter without an answer keeps an account open, but not for ever', async () => {
  const { ada, pace, wiki, news, advance } = await startWithMembersAndAllies()
  pace.isBroken = true
  await news([ada], 'enemy')
  await advance(30 * MINUTE)
  expect(wiki.members.size).toBe(1)
  await advance(HOUR)
  expect(wiki.members.size).toBe(0)
})

test('moving a permission in two saves closes none of 22 accounts', async () => {
  const { admin, member, wiki, revoke, act, advance, openHolds, noticesOf } = await startWithCrew(22)
  await revoke()
  await advance(8 * SECOND)
  expect(await openHolds()).toEqual(['REMOVAL Wiki: 22'])
  expect(await noticesOf('root', 'removals_held')).toEqual(['Removals from Wiki are held'])
  expect((await admin.query(CLOSINGS)).service.accounts.nodes[0]).toMatchObject({
    status: 'PENDING',
    closing: { closesAt: null, isHeld: true },
  })

  await act('setStatePermissions', { stateId: member.id, permissions: [ACCESS] })
  await advance(HOUR)
  expect([wiki.members.size, await openHolds()]).toEqual([22, []])
  expect(new Set(Object.values(await statuses(admin)))).toEqual(new Set(['SYNCED']))
})

test('held closings stay held until they are approved, except for the people whom an admin names', async () => {
  const { users, crew, wiki, revoke, act, advance, newestHold } = await startWithCrew(15)
  await revoke()
  await advance(HOUR)
  await act('setUserActive', { userId: users[0].id, isActive: false })
  await act('deleteUser', { userId: users[1].id })
  await act('removeGroupMember', { groupId: crew.id, userId: users[2].id })
  await act('updateCharacter', { id: users[3].characterIds[0], ...AT.militia })
  await act('updateCharacter', { id: users[4].characterIds[0], name: 'Renamed' })
  expect(wiki.members.size).toBe(11)

  const { id } = await newestHold()
  await act('rejectHold', { id, userIds: [users[14].id] })
  await act('approveHold', { id })
  expect([...wiki.members.keys()]).toEqual(['u15'])
})

test('the closings of an edit wait five minutes if they are more than three', async () => {
  const { admin, app, community, wiki, revoke, act, advance, crowd, openAccounts } = await startWithCrew(4)
  const trio = await crowd('t', 3)
  const small = await community.group('Small', { permissions: [ACCESS], members: trio })
  await openAccounts(trio)

  await revoke()
  await act('deleteGroup', { id: small.id })
  expect([...wiki.members.keys()]).toEqual(['u1', 'u2', 'u3', 'u4'])
  const closesAt = new Date(app.now().getTime() + 5 * MINUTE).toISOString()
  expect((await admin.query(CLOSINGS)).service.accounts.nodes).toMatchObject(
    Array.from({ length: 4 }, () => ({ status: 'PENDING', closing: { closesAt, isHeld: false } })),
  )

  await advance(5 * MINUTE - SECOND)
  expect(wiki.members.size).toBe(4)
  await advance(SECOND)
  expect(wiki.members.size).toBe(0)
})

test('the wait is a setting, and also applies to what an edit of a rule causes', async () => {
  const { community, wiki, crowd, mainIn, openAccounts, age, act, advance } = await startAlliance({
    brake: { closingDelayMinutes: 30 },
  })
  const users = await crowd('u', 5)
  const filter = await mainIn('alliance', [HOME.id])
  const group = await community.group('Crew', { permissions: [ACCESS] })
  await community.smartGroup(group, [filter])
  await openAccounts(users)
  await age()

  await act('updateFilter', { id: filter.id, config: { ids: ['99000009'], characters: 'main' } })
  await advance(29 * MINUTE)
  expect(wiki.members.size).toBe(5)
  expect(wiki.members.get('u1')?.groupIds).not.toContain(`group:${group.id}`)
  await advance(MINUTE)
  expect(wiki.members.size).toBe(0)
})

test('a service that lists nobody is not believed, and the hold ends when it lists them again', async () => {
  const { admin, wiki, act, openHolds, newestHold } = await startWithCrew(30)
  const check = () => act('checkServiceDrift', { serviceId: 'wiki', all: true })
  const everybody = [...wiki.members]
  wiki.members.clear()
  await check()
  expect([Object.keys(await statuses(admin)).length, await openHolds()]).toEqual([
    30,
    ['DISAPPEARANCE Wiki: 30'],
  ])

  for (const [name, account] of everybody.slice(1)) wiki.members.set(name, account)
  await check()
  expect([Object.keys(await statuses(admin)).length, await openHolds()]).toEqual([29, []])

  wiki.members.clear()
  await check()
  wiki.members.set(...everybody[1]!)
  await act('approveHold', { id: (await newestHold()).id })
  expect(Object.keys(await statuses(admin))).toEqual(['u2'])
})

test('accounts that a validation cannot find are held too, even if a small service has lost them all', async () => {
  let isLost = true
  const { admin, act, advance, openHolds } = await startWithCrew(
    5,
    {},
    createFakeService({ validateUser: () => !isLost }),
  )
  await act('validateServiceAccounts', { serviceId: 'wiki', all: true })
  expect(await openHolds()).toEqual(['DISAPPEARANCE Wiki: 5'])

  isLost = false
  await advance(MINUTE)
  expect([Object.values(await statuses(admin)), await openHolds()]).toEqual([Array(5).fill('SYNCED'), []])
})

test("a user's history says why their state changed and their account was opened and closed", async () => {
  const { as, community, member, crowd, act, news, activate } = await startAlliance()
  const [ada] = await crowd('ada', 1)
  await community.group('Choir', { stateIds: [member.id], members: [ada] })
  await act('setStatePermissions', { stateId: member.id, permissions: [ACCESS] })
  await activate('ada1')
  await news([ada], 'militia')

  const { me } = await (
    await as('ada1')
  ).query(`{ me {
    stateChanges { nodes { oldStateName newStateName reason } }
    serviceAccountChanges { nodes { service { title } opened reason } } } }`)
  expect(me.stateChanges.nodes).toEqual([
    {
      oldStateName: 'Member',
      newStateName: 'Guest',
      reason: 'The main character, ada1 1, is in Militia Corp.',
    },
    {
      oldStateName: 'Guest',
      newStateName: 'Member',
      reason: 'The main character, ada1 1, is in Home Corp (Home Alliance).',
    },
  ])
  expect(me.serviceAccountChanges.nodes).toEqual([
    { service: { title: 'Wiki' }, opened: false, reason: 'Lost access on leaving Member.' },
    { service: { title: 'Wiki' }, opened: true, reason: 'Activated by the user.' },
  ])
})

test('somebody who only manages services gets reasons and forecasts that name no group', async () => {
  const { admin, as, community, advance, crew, act } = await startWithCrew(12)
  const keeper = await as((await community.user('keeper', [], { permissions: ['services.manage'] })).username)
  await community.smartGroup('Editors', [await community.filter('service', { serviceId: 'wiki' })])
  await act('deleteGroup', { id: crew.id })
  await advance(MINUTE)

  const REASONS = `{
    service(id: "wiki") { accounts(first: 1) { nodes { closing { reason } } } }
    holds { nodes { id waitingCount entries(first: 1) { nodes { reason } } } }
  }`
  const listReasons = ({ service, holds }) => [
    service.accounts.nodes[0].closing.reason,
    holds.nodes[0].entries.nodes[0].reason,
  ]
  const seen = await keeper.query(REASONS)
  expect(listReasons(await admin.query(REASONS))).toEqual(Array(2).fill('Lost access on leaving Crew.'))
  expect(listReasons(seen)).toEqual(Array(2).fill('No longer has access.'))
  expect(seen.holds.nodes[0].waitingCount).toBe(12)

  const { forecast } = await keeper.query(
    `{ forecast { approveHold(input: { id: ${seen.holds.nodes[0].id} }) { counts { name losing } changes { totalCount } } } }`,
  )
  expect(forecast.approveHold).toEqual({
    counts: [{ name: 'Wiki', losing: 12 }],
    changes: { totalCount: 12 },
  })
})

test('a correction in two saves closes no account, although the first save releases the hold', async () => {
  const { community, member, blue, wiki, crowd, openAccounts, act, age, advance, openHolds } =
    await startAlliance()
  const users = [...(await crowd('u', 12)), ...(await crowd('ally', 2, ['enemy']))]
  const crew = await community.group('Crew', { permissions: [ACCESS], members: users })
  await openAccounts(users)
  await age()
  await act('setGroupPermissions', { groupId: crew.id, permissions: [] })
  await advance(10 * MINUTE)

  await act('setStatePermissions', { stateId: member.id, permissions: [ACCESS] })
  await advance(4 * MINUTE)
  await act('setStatePermissions', { stateId: blue.id, permissions: [ACCESS] })
  await advance(HOUR)
  expect([wiki.members.size, await openHolds()]).toEqual([14, []])
})

test("a member's own move to another state does not end the hold of a closing that a group's edit has caused", async () => {
  const { as, wiki, users, crew, revoke, act } = await startWithCrew(12)
  await revoke()
  await act('createCharacter', { id: '7', name: 'Alt', ownerId: users[0].id, ...AT.enemy })
  await act('changeMainCharacter', { characterId: '7' }, await as('u1'))
  await act('setGroupPermissions', { groupId: crew.id, permissions: [ACCESS] })
  expect(wiki.members.size).toBe(12)
})

test('a rejected closing is a new case once its user moves to another state', async () => {
  const { wiki, users, revoke, act, news, newestHold } = await startWithCrew(12)
  await revoke()
  await act('rejectHold', { id: (await newestHold()).id })
  await news([users[0]], 'enemy')
  expect(wiki.members.size).toBe(11)
})
