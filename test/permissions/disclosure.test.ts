import { expect, test } from 'vitest'
import { createRequest, startCommunity } from '../group-requests/support.ts'
import { ENEMY } from '../support/community.ts'

const getMessages = async (client, name: string, input: object): Promise<string[]> =>
  (await client.attempt(name, input)).errors.map(({ message }) => message)

test("a refused addition tells a stranger's alts only to auditors, and nothing to a mere leader", async () => {
  const muster = await startCommunity()
  const leader = await muster.person('leader', [], { permissions: ['groups.manage_members'] })
  const adminLeader = await muster.person('meg', [], { permissions: ['groups.manage'] })
  const stranger = await muster.person('spy', ['home', 'enemy'])
  const filter = await muster.filter('alliance', { ids: [ENEMY.id], negate: true }, { name: 'No enemy' })
  const group = await muster.createRequestGroup('Fleet', [filter], { leaderIds: [leader.id, adminLeader.id] })
  const add = (client) => getMessages(client, 'addGroupMember', { groupId: group.id, userId: stranger.id })

  expect(await add(muster.admin)).toEqual([expect.stringContaining('spy 2')])
  expect(await add(adminLeader.api)).toEqual(['Fails: No enemy'])
  expect(await add(leader.api)).toEqual(['That user cannot be added to Fleet.'])
  await muster.admin.mutate('updateGroup', {
    id: group.id,
    stateIds: [(await muster.state('Elite', 500)).id],
  })
  expect(await add(leader.api)).toEqual(['That user cannot be added to Fleet.'])
})

test('a leader is told why an applicant cannot be added', async () => {
  const muster = await startCommunity()
  const leader = await muster.person('leader', [], { permissions: ['groups.manage_members'] })
  const ada = await muster.person('ada', ['home'])
  const filter = await muster.filter('test.scripted', {}, { name: 'Vetted' })
  const group = await muster.createRequestGroup('Fleet', [filter], { leaderIds: [leader.id] })
  await createRequest(ada, group)
  muster.script.answer = async () => false

  expect(await getMessages(leader.api, 'addGroupMember', { groupId: group.id, userId: ada.id })).toEqual([
    'Fails: Vetted (Secret)',
  ])
})

test('a refusal names a restricted group only to admins', async () => {
  const muster = await startCommunity()
  const manager = await muster.person('manager', [], { permissions: ['groups.manage_members'] })
  const meg = await muster.person('meg', [], { permissions: ['groups.manage'] })
  const officers = await muster.group('Officers', { isInternal: false })
  await muster.group('Spies', { isRestricted: true, leaderGroupIds: [officers.id] })
  const add = ({ api, id }) => getMessages(api, 'addGroupMember', { groupId: officers.id, userId: id })

  expect(await add(manager)).toEqual(['This bears on groups that only superusers may change.'])
  expect(await add(meg)).toEqual(['This bears on groups that only superusers may change: Spies.'])
})

test('leader groups omit the internal groups that the caller is not in', async () => {
  const muster = await startCommunity()
  const leader = await muster.person('leader')
  const leaderGroups = [
    await muster.group('Officers', { isInternal: false }),
    await muster.group('Own', { members: [leader] }),
    await muster.group('Spies'),
  ]
  await muster.group('Fleet', { leaderGroupIds: leaderGroups.map(({ id }) => id) })
  const list = async (client) =>
    (await client.query('{ group(name: "Fleet") { leaderGroups { name } } }')).group.leaderGroups.map(
      ({ name }) => name,
    )

  expect(await list(leader.api)).toEqual(['Officers', 'Own'])
  expect(await list(muster.admin)).toEqual(['Officers', 'Own', 'Spies'])
})

test('the filters that keep a group or a state from being deleted are named only to auditors', async () => {
  const muster = await startCommunity()
  const { api } = await muster.person('meg', [], { permissions: ['groups.manage', 'states.manage'] })
  const targets = [
    ['deleteGroup', 'group', await muster.group('Fleet')],
    ['deleteState', 'state', await muster.state('Blue', 50)],
  ]

  for (const [mutation, kind, { id }] of targets) {
    await muster.filter(kind, { ids: [id] }, { name: `Secret ${kind}` })
    expect(await getMessages(api, mutation, { id })).toEqual([`A filter refers to this ${kind}.`])
    expect(await getMessages(muster.admin, mutation, { id })).toEqual([
      expect.stringContaining(`Secret ${kind}`),
    ])
  }
})
