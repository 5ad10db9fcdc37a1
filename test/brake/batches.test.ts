// Large edits take several changes. Here a change moves five users, so a small community needs several too.
import { expect, test } from 'vitest'
import { MINUTE } from '../../server/platform/time.ts'
import { ENEMY, HOME } from '../support/community.ts'
import { startAlliance, type Alliance } from './support.ts'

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
  await app.db.query(
    `ALTER TABLE membership_changes ADD CONSTRAINT crash CHECK (user_id <> ${users[7]!.id}) NOT VALID`,
  )
  const countLeft = () => app.db.prisma.membershipChange.count({ where: { cause: 'group_deleted' } })

  await admin.mutate('deleteGroup', { id: fleet.id })
  expect([await alliance.size(fleet), await countLeft()]).toEqual([0, 5])
  await app.db.query('ALTER TABLE membership_changes DROP CONSTRAINT crash')
  await alliance.advance(MINUTE)
  expect(await countLeft()).toBe(12)
  expect(await alliance.noticesOf('home12', 'group_left')).toEqual(['You are no longer in Fleet'])
})
