import { expect, test } from 'vitest'
import { fleetAttendance } from '../../../plugins/fleet-attendance/index.ts'
import { DAY } from '../../../server/platform/time.ts'
import { startEngine } from '../../smart-groups/support.ts'

async function setUp() {
  const server = await startEngine({ plugins: [fleetAttendance()] })
  const { community } = server
  const ada = await community.user('ada', ['home', 'home'])
  const bo = await community.user('bo', ['home'])
  await community.user('fc', [], { permissions: ['fleet-attendance.record'] })
  const commander = await server.as('fc')
  const record = (...characterNames: string[]) =>
    commander.mutate('recordFleet', { name: 'Roam', characterNames }, 'fleetId recordedCount unknownNames')
  return { ...server, ada, bo, commander, record }
}

test('a member drops out at the moment when a fleet that they need is too old', async () => {
  const { community, smartGroup, members, clock, record, commander } = await setUp()
  const group = await smartGroup('Active', [
    await community.filter('fleet-attendance.attended', { fleets: 2, days: 30 }),
  ])

  await record('ada 1', 'ada 2', 'bo 1')
  expect(await members(group)).toEqual([])
  clock.advance(DAY)
  await record('ada 2', 'bo 1')
  const { fleetId } = await record('bo 1')
  expect(await members(group)).toEqual(['ada', 'bo'])

  clock.advance(29 * DAY - 1)
  expect(await members(group)).toEqual(['ada', 'bo'])
  clock.advance(1)
  expect(await members(group)).toEqual(['bo'])
  await commander.mutate('deleteFleet', { fleetId })
  expect(await members(group)).toEqual([])
})

test('a commander pastes names, learns which are unknown, and pages through the attendance', async () => {
  const { record, commander, as, admin, ada, bo } = await setUp()

  expect(await record('ADA 1\tJita\tRifter', ' bo 1\r', '', 'ada 1', 'Stranger')).toMatchObject({
    recordedCount: 2,
    unknownNames: ['Stranger'],
  })
  await record('ada 2')
  const refusal = (input: object) =>
    commander.refusal('recordFleet', { name: 'Roam', characterNames: ['ada 1'], ...input })
  expect([
    await refusal({ characterNames: ['Stranger'] }),
    await refusal({ flownAt: '2099-01-01T00:00:00Z' }),
  ]).toEqual(['no_known_characters', 'invalid'])

  await admin.mutate('updateCharacter', { id: ada.characterIds[1], ownerId: bo.id })
  const query = `query ($after: String) { fleetAttendance(userId: ${ada.id}, first: 1, after: $after) {
    totalCount nodes { user { username } character { name } } pageInfo { endCursor hasNextPage } } }`
  const { fleetAttendance: first } = await commander.query(query)
  const { fleetAttendance: second } = await commander.query(query, { after: first.pageInfo.endCursor })
  expect([first.totalCount, second.pageInfo.hasNextPage]).toEqual([2, false])
  expect([...first.nodes, ...second.nodes]).toEqual(
    ['ada 2', 'ada 1'].map((name) => ({ user: { username: 'ada' }, character: { name } })),
  )

  const member = await as('bo')
  expect(await member.query('{ me { fleetCount(days: 7) } }')).toEqual({ me: { fleetCount: 1 } })
  expect([await member.errorCodes(query), await member.refusal('deleteFleet', { fleetId: 1 })]).toEqual([
    ['forbidden'],
    'forbidden',
  ])
})
