import { expect, test } from 'vitest'
import { DAY, HOUR, MINUTE } from '../../server/platform/time.ts'
import { AT, ENEMY, HOME, MILITIA } from '../support/community.ts'
import { ACCESS, startAlliance } from './support.ts'

/** Five insiders in an auto group, and fifteen strangers. */
async function startWithInsiders(group: object, switches: object = {}) {
  const alliance = await startAlliance()
  const { community, crowd, mainIn, act } = alliance
  const [insiders, strangers] = [await crowd('in', 5), await crowd('out', 15, ['militia'])]
  const filter = await mainIn('alliance', [HOME.id])
  const circle = await community.group('Circle', group)
  await community.smartGroup(circle, [filter], switches)
  await alliance.age()
  const negate = (isOn: boolean) =>
    act('updateFilter', { id: filter.id, config: { ids: [HOME.id], characters: 'main', negate: isOn } })
  return { ...alliance, insiders, strangers, circle, negate }
}

const INSIDERS = ['in1', 'in2', 'in3', 'in4', 'in5']

test.each([30, 6])(
  'a wrong state limit on a group of %i, undone at once, leaves all its members',
  async (size) => {
    const { community, blue, crowd, act, openHolds, ...alliance } = await startAlliance()
    const club = await community.group('Club', { members: await crowd('u', size) })

    await act('updateGroup', { id: club.id, stateIds: [blue.id] })
    expect([await alliance.size(club), await openHolds()]).toEqual(
      size > 10 ? [size, ['REMOVAL Club: 30']] : [0, []],
    )
    await act('updateGroup', { id: club.id, stateIds: [] })
    expect([await alliance.size(club), await openHolds()]).toEqual([size, []])
  },
)

test('an approved state limit removes the members, and an undo after an hour brings nobody back', async () => {
  const { community, blue, crowd, act, advance, size, newestHold } = await startAlliance()
  const club = await community.group('Club', { members: await crowd('u', 12) })
  await act('updateGroup', { id: club.id, stateIds: [blue.id] })
  await act('approveHold', { id: (await newestHold()).id })
  expect(await size(club)).toBe(0)

  await advance(HOUR)
  await act('updateGroup', { id: club.id, stateIds: [] })
  expect(await size(club)).toBe(0)
})

test.each([
  ['grants an admin permission', { permissions: ['users.manage'] }],
  ['is restricted', { isRestricted: true }],
])('strangers do not join a group that %s, admins are told, and the undo ends the hold', async (_, group) => {
  const { community, circle, negate, openHolds, noticesOf } = await startWithInsiders(group, {
    allowGrace: true,
  })
  await negate(true)
  expect(await community.members(circle)).toEqual(INSIDERS)
  expect(await openHolds()).toEqual(['ADDITION Circle: 15'])
  expect(await noticesOf('root', 'additions_held')).toEqual(['Additions to Circle are held'])

  await negate(false)
  expect([await community.members(circle), await openHolds()]).toEqual([INSIDERS, []])
})

test('while additions are held, a stranger cannot get in by their own act', async () => {
  const { community, as, circle, negate, crowd, act, openHolds } = await startWithInsiders({
    permissions: ['users.manage'],
  })
  const [spy] = await crowd('spy', 1, ['enemy', 'militia'])
  await act('setMainCharacter', { userId: spy.id, characterId: null })
  await negate(true)
  await act('changeMainCharacter', { characterId: spy.characterIds[1] }, await as('spy1'))
  expect([await community.members(circle), await openHolds()]).toEqual([[], ['ADDITION Circle: 16']])
})

test('additions can be approved for some people and rejected for others', async () => {
  const { admin, community, circle, strangers, negate, act, newestHold, openHolds } = await startWithInsiders(
    {
      isRestricted: true,
    },
  )
  await negate(true)
  const { id } = await newestHold()
  const { hold } = await admin.query(`{ hold(id: ${id}) { removals(first: 1) { nodes { reason } } } }`)
  expect(hold.removals.nodes[0].reason).toMatch(/^This is not a removal/)
  await act('approveHold', { id, userIds: [strangers[0].id] })
  await act('rejectHold', { id })
  expect(await community.run(circle)).toMatchObject({ added: 0, held: 0 })
  expect([await community.members(circle), await openHolds()]).toEqual([['out1'], []])
})

test.each([{ allowGrace: true }, { checkOnlyOnJoin: true }, {}])(
  'strangers fill an ordinary group with %o at once, and leave without hold or grace on the undo',
  async (switches) => {
    const { app, community, circle, negate, openHolds } = await startWithInsiders({}, switches)
    await negate(true)
    expect(await community.members(circle)).toContain('out15')

    await negate(false)
    expect([await community.members(circle), await openHolds()]).toEqual([INSIDERS, []])
    expect(await app.db.prisma.gracePeriod.count()).toBe(0)
  },
)

test('the undo of an edit brings members back into a group that is joined by request, with the grace that they had', async () => {
  const { app, community, circle, insiders, blue, news, act } = await startWithInsiders(
    {},
    { isAuto: false, allowGrace: true },
  )
  for (const { id } of insiders) await act('addGroupMember', { groupId: circle.id, userId: id })
  await news([insiders[0]], 'militia')
  const graces = await app.db.prisma.gracePeriod.findMany({ select: { userId: true, expiresAt: true } })

  await act('updateGroup', { id: circle.id, stateIds: [blue.id] })
  expect(await community.members(circle)).toEqual([])
  await act('updateGroup', { id: circle.id, stateIds: [] })
  expect(await community.members(circle)).toEqual(INSIDERS)
  expect(await app.db.prisma.gracePeriod.findMany({ select: { userId: true, expiresAt: true } })).toEqual(
    graces,
  )
})

test('switching a group back takes back whom the switch added, but not the first filling of a new group', async () => {
  const { community, circle, insiders, act, mainIn, idle, size } = await startWithInsiders(
    {},
    { isAuto: false },
  )
  await act('addGroupMember', { groupId: circle.id, userId: insiders[0].id })
  await act('updateSmartGroup', { id: circle.id, isAuto: true })
  expect(await community.members(circle)).toEqual(INSIDERS)
  await act('updateSmartGroup', { id: circle.id, isAuto: false })
  expect(await community.members(circle)).toEqual(['in1'])

  const militia = await community.smartGroup('Militia', [
    await mainIn('corporation', [AT.militia.corporation.id]),
  ])
  await idle()
  await act('updateSmartGroup', { id: militia.id, isEnabled: false })
  expect(await size(militia)).toBe(15)
})

test('guests whom a slip made members go back without a hold, and do not enter a state of admins at all', async () => {
  const { member, strangers, act, stateOf, openHolds } = await startWithInsiders({})
  await act('updateState', { id: member.id, isPublic: true })
  expect(await stateOf(strangers[0])).toBe('Member')
  await act('updateState', { id: member.id, isPublic: false })
  expect([await stateOf(strangers[0]), await openHolds()]).toEqual(['Guest', []])

  await act('setStatePermissions', { stateId: member.id, permissions: ['users.view'] })
  await act('updateState', { id: member.id, isPublic: true })
  expect([await stateOf(strangers[0]), await openHolds()]).toEqual(['Guest', ['ADDITION Member: 15']])
})

test('an admin permission for a crowd waits for approval, unless it was taken from them just now', async () => {
  const { admin, community, member, crowd, act, advance, openHolds, newestHold } = await startAlliance()
  const [ada] = await crowd('u', 12)
  const grant = (permissions: string[]) => act('setStatePermissions', { stateId: member.id, permissions })
  const held = async () => (await community.read(ada, 'permissions')).permissions

  await grant(['groups.request', 'users.manage'])
  expect([await held(), await openHolds()]).toEqual([['groups.request'], ['GRANT Member: 12']])
  await grant(['groups.request'])
  expect(await openHolds()).toEqual([])

  await grant(['users.view'])
  const { id } = await newestHold()
  expect(await admin.refusal('approveHold', { id, userIds: [ada.id] })).toBe('invalid')
  await act('approveHold', { id })
  expect(await held()).toEqual(['users.view'])

  await advance(DAY)
  await grant([])
  await grant(['users.view'])
  expect([await held(), await openHolds()]).toEqual([['users.view'], []])
})

test('making a group ordinary again undoes making it smart', async () => {
  const { community, insiders, mainIn, act, idle } = await startWithInsiders({})
  const club = await community.group('Club', { members: insiders })
  await community.smartGroup(club, [await mainIn('corporation', [AT.militia.corporation.id])])
  await idle()
  expect(await community.members(club)).toHaveLength(15)

  await act('deleteSmartGroup', { id: club.id })
  expect(await community.members(club)).toEqual(INSIDERS)
})

test('whoever joins by their own act during a slip leaves without hold or grace on the undo', async () => {
  const { as, admin, community, crowd, mainIn, act, age, openHolds } = await startAlliance()
  const [insiders, strangers] = [await crowd('in', 5), await crowd('out', 12, ['militia'])]
  const filter = await mainIn('alliance', [HOME.id])
  const open = { isInternal: false, isOpen: true, isPublic: true, permissions: ['users.manage'] }
  const circle = await community.group('Circle', { ...open, members: insiders })
  await community.smartGroup(circle, [filter], { isAuto: false, allowGrace: true })
  await admin.mutate('setStatePermissions', { stateId: '1', permissions: ['smart_groups.request'] })
  await age()
  const negate = (isOn: boolean) =>
    act('updateFilter', { id: filter.id, config: { ids: [HOME.id], characters: 'main', negate: isOn } })

  for (const joiners of [strangers, strangers.slice(0, 3)]) {
    await negate(true)
    for (const { username } of joiners)
      await (await as(username)).attempt('joinGroup', { groupId: circle.id })
    expect(await community.members(circle)).toContain('out1')
    await negate(false)
    expect([await community.members(circle), await openHolds()]).toEqual([INSIDERS, []])
  }
})

test('a slip that is undone does not shorten a later grace period', async () => {
  const { app, as, insiders, negate, act, advance } = await startWithInsiders({}, { allowGrace: true })
  await negate(true)
  await negate(false)
  await advance(4 * DAY)

  await act('createCharacter', { id: '7', name: 'Alt', ownerId: insiders[0].id, ...AT.militia })
  await act('changeMainCharacter', { characterId: '7' }, await as('in1'))
  const { expiresAt } = await app.db.prisma.gracePeriod.findFirstOrThrow()
  expect(expiresAt.getTime() - app.now().getTime()).toBe(5 * DAY)
})

test('deleting a mistaken state ends the hold of those who were on their way into it', async () => {
  const { community, crowd, act, openHolds } = await startAlliance()
  await crowd('u', 12)
  const oops = await community.state('Oops', 300, { isPublic: true })
  expect(await openHolds()).toEqual(['REMOVAL Member: 12'])
  await act('deleteState', { id: oops.id })
  expect(await openHolds()).toEqual([])
})

test('a member who works around a slip by a switch of main gets back what it took', async () => {
  const { as, community, member, crowd, act, size } = await startAlliance()
  const users = await crowd('u', 4, ['home', 'miners'])
  const club = await community.group('Club', { stateIds: [member.id], members: users })
  await act('updateState', { id: member.id, allianceIds: [], corporationIds: [AT.miners.corporation.id] })
  await act('changeMainCharacter', { characterId: users[0].characterIds[1] }, await as('u1'))
  await act('updateState', { id: member.id, allianceIds: [HOME.id], corporationIds: [] })
  expect(await size(club)).toBe(4)
})

test('people who join after a real edit are protected from a slip like any other member', async () => {
  const { community, crowd, mainIn, act, size, openHolds } = await startAlliance()
  const filter = await mainIn('alliance', [HOME.id])
  const fleet = await community.smartGroup('Fleet', [filter], { isAuto: false })
  const admit = (ids: string[]) => act('updateFilter', { id: filter.id, config: { ids, characters: 'main' } })
  await admit([HOME.id, ENEMY.id])
  for (const { id } of await crowd('u', 12)) await act('addGroupMember', { groupId: fleet.id, userId: id })

  await admit(['99000009'])
  expect([await size(fleet), await openHolds()]).toEqual([12, ['REMOVAL Fleet: 12']])
})

test('the undo of a slip in a state takes back newcomers, and the groups that they have joined', async () => {
  const { app, community, member, crowd, act, size, openHolds } = await startAlliance()
  const inState = await community.filter('state', { ids: [member.id] })
  const lounge = await community.smartGroup('Lounge', [inState], { isAuto: false, allowGrace: true })
  await act('updateState', { id: member.id, isPublic: true })
  const [first] = await crowd('out', 12, ['militia'])
  await act('addGroupMember', { groupId: lounge.id, userId: first.id })

  await act('updateState', { id: member.id, isPublic: false })
  const members = await app.db.prisma.user.count({ where: { stateId: Number(member.id) } })
  expect([members, await size(lounge), await openHolds()]).toEqual([0, 0, []])
})

test('renaming a filter does not end the grace period of somebody whom an edit has just admitted', async () => {
  const { community, crowd, mainIn, act, news, size } = await startAlliance()
  const users = await crowd('u', 1)
  const filter = await mainIn('alliance', [ENEMY.id])
  const fleet = await community.smartGroup('Fleet', [filter], { allowGrace: true })
  await act('updateFilter', { id: filter.id, config: { ids: [HOME.id], characters: 'main' } })
  await news(users, 'militia')
  await act('updateFilter', { id: filter.id, name: 'At home' })
  expect(await size(fleet)).toBe(1)
})

test('a slip that looks like the undo of a real edit can be undone in turn', async () => {
  const { community, member, wiki, crowd, openAccounts, act, age, advance, size } = await startAlliance()
  const newcomers = await crowd('u', 12, ['militia'])
  await age()
  const admit = (factionIds: string[]) => act('updateState', { id: member.id, factionIds })
  await admit([MILITIA.id])
  const club = await community.group('Club', {
    stateIds: [member.id],
    members: newcomers,
    permissions: [ACCESS],
  })
  await openAccounts(newcomers)

  for (let round = 0; round < 2; round++) {
    await admit([])
    await advance(MINUTE)
    await admit([MILITIA.id])
  }
  await advance(HOUR)
  expect([await size(club), wiki.members.size]).toEqual([12, 12])
})

test('a member whom a state limit has removed cannot bring themselves back by changing their main', async () => {
  const { community, crowd, age, act, as, size, stateOf, blue } = await startAlliance()
  const [spy] = await crowd('spy', 1, ['home', 'enemy'])
  const leads = await community.group('Leads', { members: [spy] })
  await age()
  await act('updateGroup', { id: leads.id, stateIds: [blue.id] })

  await act('changeMainCharacter', { characterId: spy!.characterIds[1] }, await as('spy1'))
  expect([await stateOf(spy), await size(leads)]).toEqual(['Blue', 0])
})
