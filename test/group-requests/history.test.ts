import { expect, test } from 'vitest'
import { subscribe } from '../support/subscriptions.ts'
import { ON_OFFER, startCommunity } from './support.ts'

const HISTORY = `query ($userId: ID, $groupId: ID, $first: Int, $after: String) {
  membershipChanges(userId: $userId, groupId: $groupId, first: $first, after: $after) {
    totalCount pageInfo { endCursor }
    nodes {
      user { username } group { name } joined cause reason actorName actor { username }
      filterResults { filterName outcome message }
    }
  }
}`
const history = async (api, variables = {}) => (await api.query(HISTORY, variables)).membershipChanges

test('the history is paged newest first, outlives users and groups, and shows callers their part', async () => {
  const muster = await startCommunity()
  const { admin } = muster
  const [ada, bo, lee] = [await muster.person('ada'), await muster.person('bo'), await muster.person('lee')]
  const club = await muster.group('Club', { members: [ada, bo], leaderIds: [lee.id] })
  await muster.group('Other', { members: [ada] })
  await lee.api.mutate('removeGroupMember', { groupId: club.id, userId: bo.id })

  expect((await history(ada.api)).nodes).toMatchObject([
    { group: { name: 'Other' }, cause: 'admin', actor: { username: 'root' } },
    { group: { name: 'Club' } },
  ])
  expect(await history(ada.api, { userId: bo.id })).toMatchObject({ totalCount: 0, nodes: [] })
  expect((await history(lee.api)).totalCount).toBe(3)
  expect((await history(await muster.as('ada', { scopes: ['groups.lead'] }))).totalCount).toBe(0)

  await admin.mutate('deleteUser', { userId: bo.id })
  await admin.mutate('deleteGroup', { id: club.id })
  const page = await history(admin, { groupId: club.id, first: 2 })
  expect(page).toMatchObject({
    totalCount: 4,
    nodes: [
      { user: { username: 'ada' }, group: { name: 'Club' }, cause: 'group_deleted' },
      { user: { username: `deleted user ${bo.id}` }, joined: false, actorName: 'lee' },
    ],
  })
  const rest = await history(admin, { groupId: club.id, after: page.pageInfo.endCursor })
  expect(rest.nodes).toMatchObject([{ joined: true }, { joined: true, user: { username: 'ada' } }])
  expect((await history(admin, { userId: bo.id })).totalCount).toBe(2)
})

test("neither the history nor the stream tells a member an internal group's rules", async () => {
  const muster = await startCommunity()
  const ada = await muster.person('ada', ['home'])
  const filters = [await muster.filter('test.scripted', {}, { name: 'No spy' })]
  const secret = await muster.smartGroup(await muster.group('Secret', { isInternal: true }), filters)
  const known = await muster.smartGroup(await muster.group('Known', ON_OFFER), filters)
  for (const group of [secret, known]) await muster.run(group)
  const stream = await subscribe(ada.api, 'membershipChanged { group { name } reason actorName }')
  muster.script.answer = async () => false
  for (const group of [secret, known]) await muster.run(group)

  const veiled = {
    group: { name: 'Secret' },
    reason: "No longer meets the group's requirements.",
    actorName: null,
  }
  const results = [{ filterName: 'No spy', outcome: 'FAIL', message: 'Secret' }]
  const told = { reason: 'Fails: No spy (Secret)', filterResults: results }
  const latest = async (api, { id }) => (await history(api, { groupId: id })).nodes[0]
  expect(await latest(ada.api, secret)).toMatchObject({ ...veiled, filterResults: null })
  expect(await latest(ada.api, known)).toMatchObject(told)
  expect(await latest(muster.admin, secret)).toMatchObject({
    filterResults: results,
    actorName: expect.any(String),
  })
  expect(await stream.take(2)).toContainEqual(veiled)

  await muster.admin.mutate('updateGroup', { id: known.id, isInternal: true })
  expect(await latest(ada.api, known)).toMatchObject({ reason: veiled.reason, filterResults: null })
})

test('a manager of members gets the moves of every group that is not internal, while they manage', async () => {
  const muster = await startCommunity()
  const meg = await muster.person('meg', [], { permissions: ['groups.manage_members'] })
  const ada = await muster.user('ada')
  const stream = await subscribe(meg.api, 'membershipChanged { group { name } cause actor { username } }')
  await muster.group('Secret', { members: [ada] })
  await muster.group('Club', { ...ON_OFFER, members: [ada] })

  expect(await stream.take(1)).toEqual([
    { group: { name: 'Club' }, cause: 'admin', actor: { username: 'root' } },
  ])
  expect((await history(meg.api)).nodes).toMatchObject([{ group: { name: 'Club' }, filterResults: null }])
  await muster.admin.mutate('setUserPermissions', { userId: meg.id, permissions: [] })
  expect(await stream.end()).toEqual(['forbidden'])
})
