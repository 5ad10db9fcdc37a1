import { expect, test } from 'vitest'
import { DAY, HOUR } from '../../server/platform/time.ts'
import { sweep } from '../../server/smart-groups/triggers/sweep.ts'
import { startEngine } from '../smart-groups/support.ts'

async function startWithFleet(size: number, fields: object = {}, config: object = {}) {
  const engine = await startEngine({ config })
  const users = await engine.insertUsers(size)
  const [door, spare] = [await engine.gate('Door'), await engine.gate('Spare')]
  const fleet = await engine.smartGroup('Fleet', [door, spare], fields)
  return { ...engine, users, door, spare, fleet }
}

test('removals are held once those of an hour pass both limits, and later ones join the hold', async () => {
  const { users, door, fleet, size, holds, advance } = await startWithFleet(100)

  await door.failUsers(users.slice(0, 20))
  await advance(HOUR)
  await door.failUsers(users.slice(20, 32))
  await door.failUsers(users.slice(32, 36))
  expect([await size(fleet), await holds()]).toEqual([64, []])

  await door.failUsers(users.slice(36, 37))
  await advance(2 * HOUR)
  await door.failUsers(users.slice(37, 38))
  expect(await size(fleet)).toBe(64)
  expect(await holds()).toMatchObject([{ status: 'OPEN', memberCount: 80, removals: { totalCount: 2 } }])
})

test('a small group may lose up to the number of users that is set', async () => {
  const { users, door, fleet, size } = await startWithFleet(5, {}, { brake: { users: 3 } })
  await door.failUsers(users.slice(0, 3))
  await door.failUsers(users.slice(3, 4))
  expect(await size(fleet)).toBe(2)
})

test('a hold tells leaders and admins once, does not cascade, and lapses when it is empty', async () => {
  const engine = await startWithFleet(30)
  const { app, admin, community, users, door, fleet, smartGroup, size, holds, waitForLiveUpdates } = engine
  const wing = await smartGroup('Wing', [await community.filter('group', { ids: [fleet.id] })])
  const officers = await community.group('Officers', { members: [users[28]] })
  await community.group('Admins', { members: [users[27]], permissions: ['smart_groups.manage'] })
  await admin.mutate('updateGroup', {
    id: fleet.id,
    leaderIds: [users[29]!.id],
    leaderGroupIds: [officers.id],
  })

  await door.failUsers(users.slice(0, 12))
  await sweep(app)
  expect(await community.run(fleet)).toMatchObject({ removed: 0, held: 12 })
  expect([await size(fleet), await size(wing)]).toEqual([30, 30])
  const told = await app.db.prisma.notification.findMany({
    where: { kind: 'removals_held' },
    include: { user: true },
  })
  expect(told.map(({ user }) => user.username).toSorted()).toEqual(['root', 'u28', 'u29', 'u30'])

  // What an admin does is never held.
  await admin.mutate('removeGroupMember', { groupId: fleet.id, userId: users[0]!.id })
  for (const user of [users[1], users[20]])
    await admin.mutate('setUserActive', { userId: user!.id, isActive: false })
  await waitForLiveUpdates()
  // Ten are left, which the brake would allow, but acts on single users release nobody else.
  expect(await size(fleet)).toBe(27)
  expect((await holds())[0].removals.nodes).toContainEqual({
    user: { username: 'u12' },
    reason: 'Fails: Door (shut out)',
  })

  for (const { id } of users.slice(2, 12)) await admin.mutate('deleteUser', { userId: id })
  await waitForLiveUpdates()
  expect(await holds()).toMatchObject([{ status: 'LAPSED' }])
})

test('approval evaluates again, and removes only those who were held and still fail', async () => {
  const { admin, users, door, fleet, size, holds, history } = await startWithFleet(30)
  await door.failUsers(users.slice(0, 15))
  const [{ id }] = await holds()

  door.failing.delete('u1')
  door.failing.add('u30')
  const { hold } = await admin.mutate(
    'approveHold',
    { id },
    'hold { status removed decidedBy removals { totalCount } }',
  )

  expect(hold).toEqual({ status: 'APPROVED', removed: 14, decidedBy: 'root', removals: { totalCount: 15 } })
  expect(await size(fleet)).toBe(16)
  expect((await history(fleet)).at(-1)).toMatchObject({ cause: 'hold_approved', actorName: 'root' })
  expect(await admin.refusal('approveHold', { id })).toBe('hold_closed')
  expect(await admin.refusal('rejectHold', { id })).toBe('hold_closed')
  expect(await admin.refusal('approveHold', { id: '999' })).toBe('not_found')
})

test('rejection spares users from what they failed, until they pass it again or it is approved after all', async () => {
  const { app, admin, users, door, spare, fleet, size, holds, advance } = await startWithFleet(30)
  await door.failUsers(users.slice(0, 15))
  const [{ id }] = await holds()

  await admin.mutate('rejectHold', { id })
  door.mode = 'throwing'
  await sweep(app)
  door.mode = 'working'
  await advance(DAY)
  expect((await sweep(app)).runs).toMatchObject([{ removed: 0, held: 0 }])
  expect(await holds()).toMatchObject([{ status: 'REJECTED', removals: { totalCount: 15 } }])

  await spare.failUsers(users.slice(0, 1))
  expect(await size(fleet)).toBe(29)
  await door.passUsers(users.slice(1, 2))
  await door.failUsers(users.slice(1, 2))
  expect(await size(fleet)).toBe(28)

  await admin.mutate('approveHold', { id })
  expect(await size(fleet)).toBe(15)
})

test('expiring grace is held, once', async () => {
  const { users, door, fleet, size, holds, advance } = await startWithFleet(30, { allowGrace: true })
  await door.failUsers(users.slice(0, 15))
  expect(await holds()).toEqual([])

  await advance(5 * DAY)
  door.calls.length = 0
  await advance(DAY)

  expect(await size(fleet)).toBe(30)
  expect(await holds()).toMatchObject([{ status: 'OPEN', removals: { totalCount: 15 } }])
  expect(door.calls).toEqual([])
})

test('an edit that swaps the members for a crowd is held whole, across batches', async () => {
  const { app, admin, insertUsers, gate, smartGroup, size, holds, waitForLiveUpdates } = await startEngine()
  const users = await insertUsers(5300)
  const [before, after] = [await gate('Before'), await gate('After')]
  // Five old members are in the first batch of users, and fifteen in the second.
  const old = new Set([...users.slice(0, 5), ...users.slice(-15)])
  for (const [index, user] of users.entries()) {
    if (!old.has(user)) before.failing.add(user.username)
    if (old.has(user) || index >= 505) after.failing.add(user.username)
  }
  const fleet = await smartGroup('Fleet', [before])

  await admin.mutate('updateSmartGroup', { id: fleet.id, filterIds: [after.id] })
  await waitForLiveUpdates()

  expect(await size(fleet)).toBe(520)
  expect(await holds()).toMatchObject([{ memberCount: 20, removals: { totalCount: 20 } }])
  expect(await app.db.prisma.earlyAdditions.count()).toBe(0)
})

test('holds are for leaders and admins, within their authority', async () => {
  const { admin, as, community, users, door, fleet, holds } = await startWithFleet(30)
  const lea = await community.user('lea')
  const max = await community.user('max', [], { permissions: ['smart_groups.manage'] })
  const aud = await community.user('aud', [], { permissions: ['smart_groups.audit_all'] })
  await admin.mutate('updateGroup', { id: fleet.id, leaderIds: [lea.id] })
  await door.failUsers([lea, max, aud])
  await admin.mutate('setGroupPermissions', { groupId: fleet.id, permissions: ['groups.request'] })
  await door.failUsers(users.slice(0, 15))
  const [{ id }] = await holds()
  const [member, leader, manager, auditor] = await Promise.all(
    ['u30', 'lea', 'max', 'aud'].map((name) => as(name)),
  )

  expect(await holds(member)).toEqual([])
  expect(await holds(leader)).toMatchObject([{ id, smartGroup: { name: 'Fleet' } }])
  expect(await member!.refusal('approveHold', { id })).toBe('not_found')
  expect(await auditor!.refusal('approveHold', { id })).toBe('beyond_authority')
  expect(await manager!.refusal('approveHold', { id })).toBe('beyond_authority')
  expect(await leader!.refusal('rejectHold', { id })).toBe('beyond_authority')

  await admin.mutate('updateSmartGroup', { id: fleet.id, isEnabled: false })
  expect(await leader!.refusal('approveHold', { id })).toBe('smart_group_disabled')
  await admin.mutate('updateSmartGroup', { id: fleet.id, isEnabled: true })
  expect(await leader!.refusal('approveHold', { id })).toBeUndefined()
})

test('a leader who is held cannot keep themselves in', async () => {
  const { admin, as, users, door, fleet, holds } = await startWithFleet(30)
  await admin.mutate('updateGroup', { id: fleet.id, leaderIds: [users[0]!.id, users[29]!.id] })
  await door.failUsers(users.slice(0, 15))
  const [{ id }] = await holds()

  expect(await (await as('u1')).refusal('rejectHold', { id })).toBe('beyond_authority')
  expect(await (await as('u1')).refusal('rejectHold', { id, userIds: [users[1]!.id] })).toBeUndefined()
  expect(await (await as('u30')).refusal('rejectHold', { id })).toBeUndefined()
})
