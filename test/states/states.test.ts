import { expect, test } from 'vitest'
import { AT, createCommunityBuilder, HOME, MILITIA, usernames } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('a user is in the highest state that takes their main, and in Guest without one', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home'])
  await community.user('bo', ['home'])
  await community.user('cy', ['miners'])
  await community.user('di', ['militia'])
  await community.user('ed', ['enemy', 'home'])
  await community.state('Visitor', 10, { isPublic: true })
  await community.state('Blue', 50, { factionIds: [MILITIA.id] })
  await community.state('Member', 100, { allianceIds: [HOME.id] })
  const miner = await community.state('Miner', 150, { corporationIds: [AT.miners.corporation.id] })
  const chief = await community.state('Chief', 200, { characterIds: ada.characterIds })
  const describeStates = async () =>
    (await server.admin.query('{ states { nodes { name users { nodes { username } } } } }')).states.nodes
      .map(({ name, users }) => `${name}(${usernames(users).join(' ')})`)
      .join(' ')

  expect(await describeStates()).toBe('Chief(ada) Miner(cy) Member(bo) Blue(di) Visitor(ed) Guest(root)')
  await server.admin.mutate('updateState', { id: miner.id, priority: 60 })
  await server.admin.mutate('deleteState', { id: chief.id })
  expect(await describeStates()).toBe('Member(ada bo cy) Miner() Blue(di) Visitor(ed) Guest(root)')
})

test('a change of state takes a user out of the groups that are limited to others', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const member = await community.state('Member', 100, { allianceIds: [HOME.id] })
  const ada = await community.user('ada', ['home'])
  await community.group('Fleet', { stateIds: [member.id], members: [ada] })
  await community.group('Chat', { members: [ada] })

  await server.admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.enemy })

  expect(await community.read(ada, 'groups { name }')).toEqual({ groups: [{ name: 'Chat' }] })
  const events = await server.app.db.prisma.event.findMany({
    where: { type: 'membership_changed' },
    orderBy: { id: 'asc' },
  })
  expect(events.at(-1)!.data).toMatchObject({
    groupName: 'Fleet',
    joined: false,
    reason: 'The group is closed to the state Guest.',
  })
})

test('states are distinct, hold ids of the right kind, and stay while something needs them', async () => {
  const server = await startServer()
  const { admin } = server
  const community = createCommunityBuilder(server)
  await community.user('ada', ['home'])
  const [limit, named] = [await community.state('Limit', 1), await community.state('Named', 2)]
  await community.group('Fleet', { stateIds: [limit.id] })
  await community.filter('state', { ids: [named.id] })
  const { state: guest } = await admin.query('{ state(name: "Guest") { id } }')
  const problem = async (fields) =>
    (await admin.attempt('updateState', { id: limit.id, ...fields })).errors[0]

  expect(await admin.refusal('createState', { name: 'GUEST', priority: 3 })).toBe('name_unique')
  expect(await problem({ priority: 2 })).toMatchObject({ field: 'priority', code: 'priority_unique' })
  expect(await problem({ allianceIds: ['Home'] })).toMatchObject({ field: 'allianceIds.0', code: 'invalid' })
  expect(await problem({ corporationIds: [HOME.id] })).toMatchObject({
    field: 'corporationIds.0',
    code: 'invalid',
  })
  expect(await problem({ name: 'LIMIT', priority: 1 })).toBeUndefined()
  for (const { id } of [guest, limit, named])
    expect(await admin.refusal('deleteState', { id })).toBe('in_use')
  expect(await admin.refusal('deleteState', { id: '999' })).toBe('not_found')
})
