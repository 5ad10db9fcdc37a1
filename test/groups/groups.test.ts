import { expect, test } from 'vitest'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('an update changes only what it names, and a state limit removes the members of other states', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const member = await community.state('Member', 100, { allianceIds: [HOME.id] })
  const [ada, bo] = [await community.user('ada', ['home']), await community.user('bo')]
  const officers = await community.group('Officers')
  const fleet = await community.group('Fleet', {
    description: 'Flies.',
    members: [ada, bo],
    leaderIds: [bo.id],
    leaderGroupIds: [officers.id],
  })

  const { group } = await server.admin.mutate(
    'updateGroup',
    { id: fleet.id, name: 'FLEET', description: null, stateIds: [member.id], leaderIds: [ada.id, ada.id] },
    'group { name description isInternal states { name } leaders { username } leaderGroups { name } }',
  )

  expect(group).toEqual({
    name: 'FLEET',
    description: 'Flies.',
    isInternal: true,
    states: [{ name: 'Member' }],
    leaders: [{ username: 'ada' }],
    leaderGroups: [{ name: 'Officers' }],
  })
  expect(await community.members(fleet)).toEqual(['ada'])
  expect(await server.admin.refusal('addGroupMember', { groupId: fleet.id, userId: bo.id })).toBe(
    'state_not_allowed',
  )
})

test('a refused group leaves nothing behind, not even an event', async () => {
  const { admin, app } = await startServer()
  await admin.mutate('createGroup', { name: 'Fleet' })
  await admin.mutate('reserveGroupName', { name: 'Bots', reason: 'A role of the chat service.' })
  const events = await app.db.prisma.event.count()
  const problem = async (fields) => (await admin.attempt('createGroup', { name: 'New', ...fields })).errors[0]

  expect(await problem({ name: ' fleet ' })).toMatchObject({ field: 'name', code: 'name_unique' })
  expect(await problem({ name: 'BOTS' })).toMatchObject({ field: 'name', code: 'name_reserved' })
  expect(await problem({ name: '' })).toMatchObject({ field: 'name', code: 'blank' })
  for (const field of ['stateIds', 'leaderIds', 'leaderGroupIds']) {
    expect(await problem({ [field]: ['999'] })).toMatchObject({ field, code: 'not_found' })
  }
  expect(await admin.query('{ groups { totalCount } }')).toEqual({ groups: { totalCount: 1 } })
  expect(await app.db.prisma.event.count()).toBe(events)

  await admin.mutate('releaseGroupName', { name: 'bots' })
  expect(await problem({ name: 'Bots' })).toBeUndefined()
})

test('a member lists the groups on offer, their own and those they lead, and finds hidden ones by name', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada')
  const own = await community.group('Own', { members: [ada] })
  await community.group('Led', { leaderGroupIds: [own.id] })
  await community.group('Offered', { isInternal: false })
  await community.group('Hidden', { isInternal: false, isHidden: true })
  await community.group('Internal')
  const client = await server.as('ada')

  expect(
    await client.query(
      '{ groups { totalCount nodes { name } } hidden: group(name: "Hidden") { name } internal: group(name: "Internal") { name } }',
    ),
  ).toEqual({
    groups: { totalCount: 3, nodes: [{ name: 'Led' }, { name: 'Offered' }, { name: 'Own' }] },
    hidden: { name: 'Hidden' },
    internal: null,
  })
  for (const field of ['members { totalCount }', 'leaders { id }', 'leaderGroups { id }', 'permissions']) {
    expect(await client.errorCodes(`{ group(name: "Own") { ${field} } }`), field).toEqual(['forbidden'])
    expect(await client.errorCodes(`{ group(name: "Led") { ${field} } }`), field).toEqual([])
  }
})

test('deleting a group takes its permissions from its members, and waits until no filter names it', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada')
  const { id } = await community.group('Staff', { members: [ada], permissions: ['users.view'] })
  const filter = await community.filter('group', { ids: [id] }, { name: 'On staff' })

  expect((await server.admin.attempt('deleteGroup', { id })).errors).toEqual([
    { field: 'id', code: 'in_use', message: 'These filters refer to this group: On staff.' },
  ])
  await server.admin.mutate('deleteFilter', { id: filter.id })
  await server.admin.mutate('deleteGroup', { id })
  expect(await community.read(ada, 'permissions groups { id }')).toEqual({ permissions: [], groups: [] })
})
