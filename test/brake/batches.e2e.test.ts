// Large edits take several changes. Here a change moves five users, so a small community needs several too.
import { expect, test } from 'vitest'
import { MINUTE } from '../../server/platform/time.ts'
import { ENEMY, HOME } from '../support/community.ts'
import { ACCESS, startAlliance, type Alliance } from './support.ts'

async function start(homeCount = 30) {
  const alliance = await startAlliance({ usersPerChange: 5 })
  const users = await alliance.crowd('home', homeCount)
  return { ...alliance, users }
}

/** The numbers of users about whom each transaction emitted events of a type. */
async function countByChange({ app }: Alliance, type: string, after: string) {
  const rows = await app.db.tuples(
    'SELECT count(DISTINCT user_id)::int FROM events WHERE type = $1 AND id > $2 GROUP BY xmin::text ORDER BY min(id)',
    [type, after],
  )
  return rows.flat()
}

const getLatestEvent = async ({ app }: Alliance) =>
  String((await app.db.tuples('SELECT max(id) FROM events'))[0])

const forecast = async ({ admin }: Alliance, name: string, input: string) =>
  (
    await admin.query(
      `{ forecast { ${name}(input: ${input}) { userCount counts { name gaining losing wouldBeHeld } } } }`,
    )
  ).forecast[name]

test('a new state is filled, and a deleted one emptied, in several changes before the mutation answers', async () => {
  const alliance = await start(12)
  const { admin, app } = alliance
  const input = `{ name: "Elite", priority: 200, allianceIds: ["${HOME.id}"] }`
  expect(await forecast(alliance, 'createState', input)).toEqual({
    userCount: 12,
    counts: [
      { name: 'Elite', gaining: 12, losing: 0, wouldBeHeld: false },
      { name: 'Member', gaining: 0, losing: 12, wouldBeHeld: true },
    ],
  })

  const before = await getLatestEvent(alliance)
  await admin.mutate('deleteState', { id: alliance.member.id })
  expect(await app.db.prisma.state.count({ where: { name: 'Member' } })).toBe(0)
  const { auditLog } = await admin.query(
    '{ auditLog(first: 1) { nodes { changes { field before after } } } }',
  )
  expect(auditLog.nodes[0].changes).toContainEqual({ field: 'name', before: 'Member', after: null })
  const { id } = await alliance.community.state('Elite', 200, { allianceIds: [HOME.id] })
  expect(await app.db.prisma.user.count({ where: { stateId: Number(id) } })).toBe(12)
  expect(await countByChange(alliance, 'state_changed', before)).toEqual([5, 5, 2, 5, 5, 2])
})

test('the brake holds every batch of a slip, announces its whole size, and an approval moves everybody', async () => {
  const alliance = await start()
  await alliance.age()
  await alliance.act('updateState', { id: alliance.member.id, allianceIds: [ENEMY.id] })
  expect(await alliance.openHolds()).toEqual(['REMOVAL Member: 30'])
  const notices = await alliance.app.db.prisma.notification.findMany({ where: { kind: 'removals_held' } })
  expect(notices).toMatchObject([{ message: expect.stringContaining('30 of 30') }])

  const [{ id }, before] = [await alliance.newestHold(), await getLatestEvent(alliance)]
  expect((await forecast(alliance, 'approveHold', `{ id: ${id} }`)).userCount).toBe(30)
  await alliance.act('approveHold', { id })
  expect(await countByChange(alliance, 'state_changed', before)).toEqual([5, 5, 5, 5, 5, 5])
  expect(await alliance.newestHold()).toEqual({ id, status: 'APPROVED' })
})

test('what follows from the batches of an edit is weighed as a whole too', async () => {
  const alliance = await start(20)
  const { community, member } = alliance
  // So many others stay in the state that the move itself is within the limits.
  await alliance.act('updateState', { id: member.id, allianceIds: [HOME.id, ENEMY.id] })
  await alliance.crowd('other', 90, ['enemy'])
  await community.group('Limited', { stateIds: [member.id], members: alliance.users })
  const listed = await community.group('Listed', { members: alliance.users })
  const filters = [
    await community.filter('state', { ids: [member.id] }),
    await community.filter('group', { ids: [listed.id] }),
  ]
  await community.smartGroup('Smart', filters)
  await alliance.age()

  await alliance.act('updateState', { id: member.id, allianceIds: [ENEMY.id] })
  expect(await alliance.stateOf(alliance.users[19])).toBe('Guest')
  expect(await alliance.openHolds()).toEqual(['REMOVAL Limited: 20', 'REMOVAL Smart: 20'])
})

test('a deleted group is gone at once, and a server finishes the records of a process that ended', async () => {
  const alliance = await start(12)
  const { app, admin, community, users } = alliance
  const fleet = await community.group('Fleet', { members: users })
  expect((await forecast(alliance, 'deleteGroup', `{ id: ${fleet.id} }`)).userCount).toBe(12)
  const resume = await interruptAt(alliance, 'membership_changes', users[7])
  const countLeft = () => app.db.prisma.membershipChange.count({ where: { cause: 'group_deleted' } })

  await admin.mutate('deleteGroup', { id: fleet.id })
  expect([await alliance.size(fleet), await countLeft()]).toEqual([0, 5])
  await resume()
  expect(await countLeft()).toBe(12)
  expect(await alliance.noticesOf('home12', 'group_left')).toEqual(['You are no longer in Fleet'])
})

test('the closings of a large edit wait, although each batch has only a few', async () => {
  const alliance = await start(20)
  const { community, users, wiki } = alliance
  const fleet = await community.group('Fleet', { members: users, permissions: [ACCESS] })
  await alliance.openAccounts(users.filter((_, index) => index % 5 < 2))
  await alliance.age()

  await alliance.act('deleteGroup', { id: fleet.id })
  expect(wiki.members.size).toBe(8)
  await alliance.advance(5 * MINUTE)
  expect(wiki.members.size).toBe(0)
})

test('a first filling in batches is still a first filling, so the next edit cannot undo it unseen', async () => {
  const alliance = await start()
  const [home, enemy] = [
    await alliance.mainIn('alliance', [HOME.id]),
    await alliance.mainIn('alliance', [ENEMY.id]),
  ]
  const { id } = await alliance.community.smartGroup('Fleet', [home], { isAuto: false })
  await alliance.act('updateSmartGroup', { id, isAuto: true })
  await alliance.act('updateSmartGroup', { id, filterIds: [enemy.id] })
  expect(await alliance.openHolds()).toEqual(['REMOVAL Fleet: 30'])
})

test('a state is deleted despite a large hold on another, and by an admin who loses their rights with it', async () => {
  const alliance = await start(12)
  const { member, blue, admin, app } = alliance
  await alliance.crowd('blue', 12, ['enemy'])
  await alliance.age()
  await alliance.act('updateState', { id: member.id, allianceIds: [] })
  await admin.mutate('setStatePermissions', { stateId: blue.id, permissions: ['states.manage'] })
  await alliance.act('approveHold', { id: (await alliance.newestHold()).id })

  await alliance.act('deleteState', { id: blue.id }, await alliance.as('blue1'))
  expect(await app.db.prisma.state.count({ where: { name: 'Blue' } })).toBe(0)
  expect(await alliance.openHolds()).toEqual(['REMOVAL Member: 12'])
})

/** Makes the batch of one user fail, and returns a function that lets a server finish the work. */
async function interruptAt({ app, advance }: Alliance, table: string, user: { id: string }) {
  await app.db.query(`ALTER TABLE ${table} ADD CONSTRAINT crash CHECK (user_id <> ${user.id}) NOT VALID`)
  return async () => {
    await app.db.query(`ALTER TABLE ${table} DROP CONSTRAINT crash`)
    await advance(MINUTE)
  }
}

test('a rejection between two batches of an approval stands', async () => {
  const alliance = await start(12)
  const { admin, users } = alliance
  await alliance.age()
  await alliance.act('updateState', { id: alliance.member.id, allianceIds: [] })
  const { id } = await alliance.newestHold()
  const resume = await interruptAt(alliance, 'state_changes', users[5])

  await admin.mutate('approveHold', { id })
  await admin.mutate('rejectHold', { id, userIds: [users[11]!.id] })
  await resume()
  expect([await alliance.stateOf(users[10]), await alliance.stateOf(users[11])]).toEqual(['Guest', 'Member'])
})

test('the rest of an undone switch is dropped when the group is switched on again', async () => {
  const alliance = await start(12)
  const { admin, app, community, users } = alliance
  const fleet = await community.smartGroup('Fleet', [await alliance.mainIn('alliance', [HOME.id])], {
    isAuto: false,
  })
  await alliance.act('updateSmartGroup', { id: fleet.id, isAuto: true })
  const resume = await interruptAt(alliance, 'membership_changes', users[5])

  for (const isAuto of [false, true]) await admin.mutate('updateSmartGroup', { id: fleet.id, isAuto })
  await resume()
  expect([
    await alliance.size(fleet),
    await app.db.prisma.membershipChange.count({ where: { joined: false } }),
  ]).toEqual([12, 5])
})
