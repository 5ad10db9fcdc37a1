import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import { decideHold } from '../../server/hold-review/approve-or-reject.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import type { Client } from '../support/client.ts'
import { createCommunityBuilder, AT, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { subscribe, waitUntilIdle } from '../support/subscriptions.ts'

const HOUR = 3_600_000

async function startCommunity() {
  const server = await startServer({ config: { brake: { users: 4, percent: 20 } } })
  const make = createCommunityBuilder(server)
  const users = await make.users(Object.fromEntries(range(8).map((i) => [`u${i}`, ['home'] as const])))
  const ids: string[] = users.map(({ id }) => id)
  /** Returns the code or else the status of each result, and the first hold. */
  async function bulk(name: string, input: object, client: Client = server.admin) {
    const { results } = await client.mutate(name, input, 'results { status holdId errors { code } }')
    const outcomes = results.map(({ status, errors }) => errors[0]?.code ?? status)
    return { outcomes, holdId: results.find(({ holdId }) => holdId)?.holdId }
  }
  return { ...server, make, users, ids, bulk }
}

const times = (count: number, outcome: string) => range(count).map(() => outcome)

test('each id gets a result, and the audit log gets all targets', async () => {
  const { admin, as, make, users, ids, bulk } = await startCommunity()
  const group = await make.group('Fleet', { members: [users[0]] })
  const userIds = [ids[0], ids[1], ids[1], '999', 'x', ids[2]]
  expect((await bulk('addGroupMembers', { groupId: group.id, userIds })).outcomes).toEqual([
    'already_member',
    'DONE',
    'duplicate',
    'not_found',
    'not_found',
    'DONE',
  ])
  expect(await make.members(group)).toEqual(['u0', 'u1', 'u2'])
  const { auditLog } = await admin.query('{ auditLog(first: 1) { nodes { outcome code targets { name } } } }')
  expect(auditLog.nodes[0]).toMatchObject({ outcome: 'SUCCEEDED', code: 'incomplete' })
  expect(auditLog.nodes[0].targets.map(({ name }) => name).toSorted()).toEqual(['Fleet', 'u0', 'u1', 'u2'])
  expect(await admin.refusal('addGroupMembers', { groupId: group.id, userIds: times(501, '1') })).toBe(
    'too_many_items',
  )
  expect(await admin.refusal('addGroupMembers', { groupId: '999', userIds })).toBe('not_found')

  await admin.mutate('setUserPermissions', { userId: ids[3], permissions: ['users.manage'] })
  await admin.mutate('setUserPermissions', { userId: ids[4], permissions: ['states.manage'] })
  const byManager = await bulk('deactivateUsers', { userIds: ['1', ids[4], ids[5]] }, await as('u3'))
  expect(byManager.outcomes).toEqual(['beyond_authority', 'beyond_authority', 'DONE'])
  await admin.mutate('updateUser', { userId: ids[6], isSuperuser: true })
  expect((await bulk('deactivateUsers', { userIds: [ids[6], '1'] })).outcomes).toEqual([
    'DONE',
    'last_superuser',
  ])
})

test('the brake weighs a bulk removal as one act, and its hold shelters nobody', async () => {
  const { admin, as, clock, make, users, ids, bulk, ...server } = await startCommunity()
  const group = await make.group('Fleet', { leaderIds: [ids[7]], permissions: ['groups.request'] })
  const input = { groupId: group.id, userIds: ids.slice(0, 6) }
  await bulk('addGroupMembers', input)
  // To take back a slip is not held.
  expect((await bulk('removeGroupMembers', input)).outcomes).toEqual(times(6, 'DONE'))
  await bulk('addGroupMembers', input)
  await make.smartGroup(group, [await make.filter('alliance', { ids: [HOME.id] })], { isAuto: false })
  clock.advance(2 * HOUR)

  const leader = await as('u7')
  const first = await bulk('removeGroupMembers', input, leader)
  expect(first.outcomes).toEqual(times(6, 'HELD'))
  await leader.mutate('rejectHold', { id: first.holdId })
  const { outcomes, holdId } = await bulk('removeGroupMembers', input, leader)
  expect(outcomes).toEqual(times(6, 'HELD'))

  await leader.mutate('removeGroupMember', { groupId: group.id, userId: ids[0] })
  await admin.mutate('updateCharacter', { id: users[1].characterIds[0], ...AT.enemy })
  await waitUntilIdle({ ...server, admin })
  await make.run(group)
  expect(await make.members(group)).toEqual(['u2', 'u3', 'u4', 'u5'])
  const { hold } = await leader.query(`{ hold(id: ${holdId}) { isBulk waitingCount } }`)
  expect(hold).toEqual({ isBulk: true, waitingCount: 4 })

  await leader.mutate('approveHold', { id: holdId, userIds: [ids[2]] })
  expect(await make.members(group)).toEqual(['u3', 'u4', 'u5'])

  // Nobody finishes this approval, as if its process had ended.
  const approver = { ...OPERATOR, name: 'u7' }
  await server.app.change(approver, (change) => decideHold(change, { id: holdId }, 'approved'))
  await waitUntilIdle(server)
  expect(await make.members(group)).toEqual([])
  expect(await admin.query('{ membershipChanges(first: 1) { nodes { reason } } }')).toEqual({
    membershipChanges: { nodes: [{ reason: 'Removed by u7.' }] },
  })
})

test('bulk deactivations add up, have a forecast, and wait for approval', async () => {
  const { admin, make, ids, bulk } = await startCommunity()
  await make.state('Home', 70, { allianceIds: [HOME.id] })
  expect((await bulk('deactivateUsers', { userIds: ids.slice(0, 4) })).outcomes).toEqual(times(4, 'DONE'))
  const input = { userIds: ids.slice(4) }
  const { forecast } = await admin.query(
    'query ($input: DeactivateUsersInput!) { forecast { deactivateUsers(input: $input, kind: LOGIN) { counts { kind losing wouldBeHeld } } } }',
    { input },
  )
  expect(forecast.deactivateUsers.counts[0]).toEqual({ kind: 'LOGIN', losing: 4, wouldBeHeld: true })

  const { outcomes, holdId } = await bulk('deactivateUsers', input)
  expect(outcomes).toEqual(times(4, 'HELD'))
  const countActive = async () =>
    (await admin.query('{ users(isActive: true) { totalCount } }')).users.totalCount
  expect(await countActive()).toBe(5)
  await admin.mutate('approveHold', { id: holdId, userIds: ids.slice(4, 7) })
  expect(await countActive()).toBe(2)
  await admin.mutate('setUserActive', { userId: ids[7], isActive: false })
  expect((await admin.query(`{ hold(id: ${holdId}) { status removed } }`)).hold).toEqual({
    status: 'APPROVED',
    removed: 3,
  })
})

test('requests are decided in bulk, and those for admin rights are held', async () => {
  const { admin, as, app, make, ids, bulk } = await startCommunity()
  const ask = async ({ id }, userIds: string[]) => {
    const data = userIds.map((userId) => ({
      groupId: Number(id),
      userId: Number(userId),
      kind: 'join' as const,
      createdAt: app.now(),
    }))
    return (await app.db.prisma.groupRequest.createManyAndReturn({ data })).map((request) =>
      String(request.id),
    )
  }
  const admins = await make.group('Admins', { isInternal: false, permissions: ['users.view'] })
  const requestIds = await ask(admins, ids.slice(0, 6))
  await admin.mutate('setUserPermissions', { userId: ids[6], permissions: ['groups.manage_members'] })
  const watchers = [await as('u6'), await as('root', { groupIds: [admins.id] })]
  const streams = await Promise.all(watchers.map((client) => subscribe(client, 'holdChanged { action }')))
  const { outcomes, holdId } = await bulk('approveGroupRequests', { ids: requestIds })
  expect(outcomes).toEqual(times(6, 'HELD'))
  const rejected = await bulk('rejectGroupRequests', { ids: [requestIds[0], '999'], reason: 'No.' })
  expect(rejected.outcomes).toEqual(['DONE', 'not_found'])
  await (await as('u1')).mutate('withdrawGroupRequest', { id: requestIds[1] })
  expect((await admin.query(`{ hold(id: ${holdId}) { waitingCount } }`)).hold.waitingCount).toBe(4)
  await admin.mutate('approveHold', { id: holdId })
  expect(await make.members(admins)).toEqual(['u2', 'u3', 'u4', 'u5'])
  for (const stream of streams) {
    const actions = (await stream.take(4)).slice(0, 4).map(({ action }) => action)
    expect(actions).toEqual(['OPENED', 'CHANGED', 'CHANGED', 'CLOSED'])
  }
  const decisions = `{ groupRequestDecisions(userId: ${ids[0]}) { nodes { isApproved reason } } groupRequests { totalCount } }`
  expect(await admin.query(decisions)).toEqual({
    groupRequestDecisions: { nodes: [{ isApproved: false, reason: 'No.' }] },
    groupRequests: { totalCount: 0 },
  })

  // The second request is judged after the first has moved its user.
  const red = await make.group('Red', { isInternal: false })
  const blue = await make.smartGroup('Blue', [await make.filter('group', { ids: [red.id], negate: true })], {
    isAuto: false,
  })
  const rivals = [...(await ask(red, [ids[7]!])), ...(await ask(blue, [ids[7]!, ids[6]!]))]
  expect((await bulk('approveGroupRequests', { ids: rivals })).outcomes).toEqual([
    'DONE',
    'filter_failed',
    'DONE',
  ])
})
