import { expect, test } from 'vitest'
import { createRequest, join, leave, ON_OFFER, startCommunity } from './support.ts'

const inbox = async ({ api }) =>
  (await api.query('{ notifications { nodes { kind title message } } }')).notifications.nodes.filter(
    ({ kind }) => kind.startsWith('group_request'),
  )

test('the flags and permissions decide who can ask, and an open group needs no approval', async () => {
  const muster = await startCommunity()
  const ada = await muster.person('ada')
  const bo = await muster.person('bo', [], { permissions: ['groups.request'] })
  const cy = await muster.person('cy', [], { permissions: ['smart_groups.request'] })
  const flags = { isInternal: false, isOpen: true, isPublic: false }
  const club = await muster.group('Club', { ...flags, isHidden: true })
  const smart = await muster.createRequestGroup('Smart', [await muster.filter('test.scripted', {})], flags)
  const square = await muster.group('Square', { ...ON_OFFER, isOpen: true })

  expect([await join(ada, club), await join(cy, club), await join(bo, smart)]).toEqual(
    Array(3).fill('permission_required'),
  )
  for (const [user, group] of [
    [bo, club],
    [cy, smart],
    [ada, square],
  ]) {
    expect(await join(user, group)).toBeUndefined()
    expect(await muster.members(group)).toEqual([user.username])
    expect(await join(user, group)).toBe('already_member')
    expect(await leave(user, group)).toBeUndefined()
    expect(await leave(user, group)).toBe('not_member')
  }
  expect(await join({ api: muster.anonymous() }, square)).toBe('unauthenticated')
  expect(await join({ api: await muster.as('ada', { scopes: ['account.read'] }) }, square)).toBe('forbidden')
})

test('an internal group is refused like one that does not exist, and its members cannot leave', async () => {
  const muster = await startCommunity()
  const ada = await muster.person('ada', [], { permissions: ['groups.manage_members'] })
  const bo = await muster.person('bo')
  const secret = await muster.group('Secret', { isOpen: true, isPublic: true, members: [bo] })

  for (const [name, input] of [
    ['joinGroup', {}],
    ['leaveGroup', {}],
    ['addGroupMember', { userId: ada.id }],
    ['removeGroupMember', { userId: bo.id }],
  ] as const) {
    const absent = await ada.api.attempt(name, { ...input, groupId: '999' })
    expect(absent.errors[0].code).toBe('not_found')
    expect(await ada.api.attempt(name, { ...input, groupId: secret.id })).toEqual(absent)
  }
  expect(await leave(bo, secret)).toBe('internal_group')
})

test('leaders are told of requests and decide them, and each decision is logged', async () => {
  const muster = await startCommunity()
  const [ada, lee, max] = [await muster.person('ada'), await muster.person('lee'), await muster.person('max')]
  const officers = await muster.group('Officers', { members: [lee, max] })
  const club = await muster.group('Club', { ...ON_OFFER, leaderIds: [lee.id], leaderGroupIds: [officers.id] })
  const other = await createRequest(ada, await muster.group('Other', ON_OFFER))

  const first = await createRequest(ada, club)
  expect(await join(ada, club)).toBe('already_requested')
  expect(await inbox(lee)).toMatchObject([{ title: 'ada asks to join Club' }])
  expect(await inbox(max)).toEqual(await inbox(lee))
  const waiting = '{ groupRequests { totalCount nodes { id kind user { username } group { name } } } }'
  expect((await max.api.query(waiting)).groupRequests).toEqual({
    totalCount: 1,
    nodes: [{ id: first.id, kind: 'JOIN', user: { username: 'ada' }, group: { name: 'Club' } }],
  })
  expect((await ada.api.query(waiting)).groupRequests.totalCount).toBe(0)
  expect((await ada.api.query('{ me { groupRequests { id } } }')).me.groupRequests).toEqual([other, first])
  expect(await lee.api.refusal('approveGroupRequest', other)).toBe('not_found')
  expect(await ada.api.refusal('approveGroupRequest', first)).toBe('not_found')
  expect(await lee.api.refusal('withdrawGroupRequest', first)).toBe('not_found')

  await ada.api.mutate('withdrawGroupRequest', first)
  expect(await lee.api.refusal('approveGroupRequest', first)).toBe('not_found')
  await lee.api.mutate('rejectGroupRequest', { ...(await createRequest(ada, club)), reason: 'Not yet' })
  expect(await inbox(ada)).toEqual([
    {
      kind: 'group_request_rejected',
      title: 'Your request to join Club was rejected',
      message: 'Rejected by lee: Not yet',
    },
  ])

  const third = await createRequest(ada, club)
  const race = await Promise.all([lee, max].map(({ api }) => api.refusal('approveGroupRequest', third)))
  expect(race.toSorted()).toEqual(['not_found', undefined])
  const leaving = await createRequest(ada, club, 'leaveGroup')
  expect(await muster.members(club)).toEqual(['ada'])
  await max.api.mutate('approveGroupRequest', leaving)
  expect(await muster.members(club)).toEqual([])

  const log = '{ group(name: "Club") { decisions { nodes { kind username isApproved reason decidedBy } } } }'
  expect((await lee.api.query(log)).group.decisions.nodes).toMatchObject([
    { kind: 'LEAVE', username: 'ada', isApproved: true, decidedBy: 'max' },
    { kind: 'JOIN', isApproved: true },
    { kind: 'JOIN', isApproved: false, reason: 'Not yet', decidedBy: 'lee' },
  ])
  expect(await ada.api.errorCodes(log)).toEqual(['forbidden'])
})

test('nobody approves beyond their authority, nor their own request unless they lead the group', async () => {
  const muster = await startCommunity()
  const manager = await muster.person('meg', [], { permissions: ['groups.manage_members'] })
  const lee = await muster.person('lee')
  const plain = await muster.group('Plain', ON_OFFER)
  const led = { ...ON_OFFER, leaderIds: [lee.id] }
  const mighty = await muster.group('Mighty', { ...led, permissions: ['users.manage'] })
  const restricted = await muster.group('Restricted', { ...led, isRestricted: true })

  expect(await manager.api.refusal('approveGroupRequest', await createRequest(manager, plain))).toBe(
    'beyond_authority',
  )
  await manager.api.mutate('approveGroupRequest', await createRequest(lee, plain))
  await muster.admin.mutate('approveGroupRequest', await createRequest({ api: muster.admin }, plain))
  expect(await muster.members(plain)).toEqual(['lee', 'root'])
  for (const group of [mighty, restricted]) {
    const request = await createRequest(lee, group)
    expect(await manager.api.refusal('approveGroupRequest', request)).toBe('beyond_authority')
    expect(await manager.api.refusal('rejectGroupRequest', request)).toBe('beyond_authority')
    await lee.api.mutate('approveGroupRequest', request)
    expect(await muster.members(group)).toEqual(['lee'])
  }
})

test('a request is not approved once the user or the group no longer allows it', async () => {
  const muster = await startCommunity()
  const { admin } = muster
  const ada = await muster.person('ada')
  const club = await muster.group('Club', ON_OFFER)
  const request = await createRequest(ada, club)

  await admin.mutate('updateGroup', { id: club.id, stateIds: [(await muster.state('Elite', 500)).id] })
  expect(await admin.refusal('approveGroupRequest', request)).toBe('state_not_allowed')
  await admin.mutate('updateGroup', { id: club.id, stateIds: [], isInternal: true })
  expect(await admin.refusal('approveGroupRequest', request)).toBe('internal_group')
  await admin.mutate('updateGroup', { id: club.id, isInternal: false })
  await admin.mutate('setUserActive', { userId: ada.id, isActive: false })
  expect(await admin.refusal('approveGroupRequest', request)).toBe('user_inactive')
  expect(await admin.refusal('rejectGroupRequest', request)).toBeUndefined()
})
