import { expect, test } from 'vitest'
import { AT, createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const STANDING = `isMember request { kind } obstacles { code } requirements { outcome }
  gracePeriods { expiresAt filter { name } }`
const QUERY = `query ($name: String, $groupId: ID!) { user(username: $name) { standingIn(groupId: $groupId) { ${STANDING} } } }`

test('tells why a user is in a group or is not, with results only for those who may audit them there', async () => {
  const server = await startServer()
  const make = createCommunityBuilder(server)
  const [ada, bob, spy] = [
    await make.user('ada', ['home']),
    await make.user('bob', ['home']),
    await make.user('spy', ['enemy']),
  ]
  const lead = await make.user('lead')
  await make.user('clerk', [], { permissions: ['users.view'] })
  const scouts = await make.group('Scouts', {
    isInternal: false,
    isPublic: true,
    leaderIds: [lead.id],
    members: [ada],
  })
  const filter = await make.filter('alliance', { ids: [HOME.id] }, { name: 'At home', graceDays: 2 })
  await make.smartGroup(scouts, [filter], { isAuto: false, allowGrace: true })
  const state = await make.state('Member', 10, { allianceIds: [HOME.id] })
  const inner = await make.group('Inner', { stateIds: [state.id] })
  await make.group('Visitors', { leaderIds: [lead.id], members: [spy] })
  await make.group('On offer', { isInternal: false })
  await (await server.as(bob.username)).mutate('joinGroup', { groupId: scouts.id })
  await server.admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.enemy })
  await make.run(scouts)

  const [leader, clerk] = [await server.as('lead'), await server.as('clerk')]
  const standing = async (client, name, { id }) =>
    (await client.query(QUERY, { name, groupId: id })).user.standingIn
  const outsider = { isMember: false, request: null, obstacles: [], requirements: null, gracePeriods: null }

  expect(await standing(leader, 'ada', scouts)).toEqual({
    ...outsider,
    isMember: true,
    requirements: [{ outcome: 'FAIL' }],
    gracePeriods: [{ expiresAt: '2027-01-03T12:00:00.000Z', filter: { name: 'At home' } }],
  })
  expect(await standing(server.admin, 'spy', scouts)).toMatchObject({
    obstacles: [{ code: 'filter_failed' }],
    requirements: [{ outcome: 'FAIL' }],
  })
  expect(await standing(leader, 'spy', scouts)).toEqual(outsider)
  expect(await standing(clerk, 'ada', scouts)).toEqual({ ...outsider, isMember: true })
  expect(await standing(clerk, 'spy', inner)).toMatchObject({
    obstacles: [{ code: 'state_not_allowed' }],
    requirements: [],
  })
  expect(await standing(clerk, 'spy', { id: '999' })).toBeNull()

  for (const { id } of [inner, { id: '999' }])
    expect(await leader.errorCodes(QUERY, { name: 'ada', groupId: id })).toEqual(['forbidden'])
  expect(await (await server.as('ada')).errorCodes(QUERY, { name: 'ada', groupId: scouts.id })).toEqual([
    'forbidden',
  ])

  expect(
    await leader.query(
      `{ groupRequests { nodes { standing { ${STANDING} } } } groups(overseenOnly: true) { nodes { name } } }`,
    ),
  ).toEqual({
    groupRequests: {
      nodes: [
        {
          standing: {
            ...outsider,
            request: { kind: 'JOIN' },
            requirements: [{ outcome: 'PASS' }],
            gracePeriods: [],
          },
        },
      ],
    },
    groups: { nodes: [{ name: 'Scouts' }, { name: 'Visitors' }] },
  })
})
