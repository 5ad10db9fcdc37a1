// test/access tries every field with such tokens. These are the cases that its table cannot express.
import { expect, test } from 'vitest'
import { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('a token for a group stays within its user, its scopes and its group', async () => {
  const server = await startServer()
  const { admin, as, url } = server
  const make = createCommunityBuilder(server)
  const [ada, lea] = await make.users({ ada: ['home'], lea: [] })
  const own = await make.group('Own', {
    leaderIds: [lea.id],
    members: [ada],
    permissions: ['groups.request'],
  })
  const other = await make.group('Other', { leaderIds: [lea.id], members: [ada], isInternal: false })
  const secret = await make.group('Secret')
  const names = async (client: Client) => (await client.query('{ groups { nodes { name } } }')).groups.nodes
  const member = ({ id }) => ({ groupId: id, userId: ada.id })

  const leader = await as('lea')
  expect(await leader.refusal('createApiToken', { name: 'Bot', groupIds: [] })).toBe('invalid')
  expect(await leader.refusal('createApiToken', { name: 'Bot', groupIds: [secret.id] })).toBe('not_found')
  const { issued } = await leader.mutate(
    'createApiToken',
    { name: 'Bot', groupIds: [own.id] },
    'issued { secret token { scopes groups { name } } }',
  )
  expect(issued.token).toEqual({ scopes: null, groups: [{ name: 'Own' }] })
  const leaderBot = new Client(url, { authorization: `Bearer ${issued.secret}` })
  expect(await names(leaderBot)).toEqual([{ name: 'Own' }])
  expect(await leaderBot.refusal('removeGroupMember', member(other))).toBe('forbidden')
  expect(await leaderBot.refusal('removeGroupMember', member(own))).toBeUndefined()
  expect(await leaderBot.refusal('addGroupMember', member(own))).toBe('forbidden')

  // With scopes, the authority rule counts only the scopes.
  const withScopes = (...scopes: string[]) => as('root', { groupIds: [own.id], scopes })
  expect(await (await withScopes('groups.manage')).refusal('addGroupMember', member(own))).toBe(
    'beyond_authority',
  )
  const adder = await withScopes('groups.manage', 'groups.request')
  expect(await adder.refusal('addGroupMember', member(own))).toBeUndefined()
  const viewer = await withScopes('users.view')
  expect(await viewer.refusal('removeGroupMember', member(own))).toBe('forbidden')
  expect((await viewer.query('{ membershipChanges { totalCount } }')).membershipChanges.totalCount).toBe(3)

  const bot = await as('root', { groupIds: [own.id] })
  const readsOther = await make.filter('group', { ids: [other.id] })
  expect(await bot.refusal('createSmartGroup', { groupId: own.id, filterIds: [readsOther.id] })).toBe(
    'beyond_authority',
  )
  expect(await bot.refusal('updateGroup', { id: own.id, leaderGroupIds: [other.id] })).toBe('not_found')
  const { forecast } = await bot.query(
    `{ forecast { deleteGroup(input: { id: ${own.id} }) { counts { name } } } }`,
  )
  expect(forecast.deleteGroup.counts).toEqual([{ name: 'Own' }])

  await admin.mutate('deleteGroup', { id: own.id })
  expect(await names(bot)).toEqual([])
  expect(await bot.refusal('removeGroupMember', member(other))).toBe('forbidden')
  expect(await bot.refusal('createApiToken', { name: 'Wider' })).toBe('forbidden')
})
