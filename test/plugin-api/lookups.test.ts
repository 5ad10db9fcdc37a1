import { definePlugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('a plugin can ask about many users, groups, states and characters at once', async () => {
  const plugin = definePlugin({ id: 'acme', permissions: [{ id: 'lead', description: '' }] })
  const server = await startServer({ config: { plugins: [plugin] } })
  const { admin } = server
  const community = createCommunityBuilder(server)
  const ada = await community.user("o'dea", ['home', 'militia'])
  const bo = await community.user('bo', [], { permissions: ['acme.lead'] })
  const group = await community.group('leads', { permissions: ['acme.lead'] })
  await community.group('Miners')
  const state = await community.state('Member', 5, { characterIds: ada.characterIds })
  await admin.mutate('addGroupMember', { groupId: group.id, userId: ada.id })
  await admin.mutate('setUserActive', { userId: bo.id, isActive: false })
  const { users, groups, states, characters } = server.app.plugins.contextOf(plugin)
  const ids = [ada.id, bo.id, '999', 'nonsense']

  expect([...(await users.getMany(ids)).keys()]).toEqual([ada.id, bo.id])
  expect(Object.fromEntries(await users.findByNames(['O’Dea', 'nobody', '\0']))).toEqual({
    'O’Dea': expect.objectContaining({ id: ada.id }),
  })
  expect((await users.facts(ids, ['groups', 'state'])).get(ada.id)).toEqual({
    id: ada.id,
    username: "o'dea",
    isActive: true,
    groups: [{ id: group.id, name: 'leads' }],
    state: { id: state.id, name: 'Member' },
  })
  expect(await users.facts([], ['characters'])).toEqual(new Map())
  const permissions = await users.permissions(['1', ...ids])
  expect([...permissions].map(([id, names]) => [id, names.has('acme.lead')]).toSorted()).toEqual([
    ['1', true],
    [ada.id, true],
    [bo.id, false],
  ])

  const listIds = async (query: object) => (await users.list(query)).map(({ id }) => id)
  expect([
    await listIds({ groupId: group.id }),
    await listIds({ stateId: state.id }),
    await listIds({ permission: 'acme.lead' }),
  ]).toEqual([[ada.id], [ada.id], ['1', ada.id]])
  expect([...(await groups.list()), ...(await states.list())].map(({ name }) => name)).toEqual([
    'leads',
    'Miners',
    'Member',
    'Guest',
  ])

  const [main, alt] = ada.characterIds
  const found = await characters.findByNames([' O’DEA  1', "ö'dea 1", 'nobody', '\0'])
  expect([...found].map(([name, { id }]) => [name, id])).toEqual([[' O’DEA  1', main]])
  await admin.mutate('updateCharacter', { id: alt, name: "o'dea 1" })
  expect(await characters.findByNames(["o'dea 1"])).toEqual(new Map())
  expect(await characters.owners([main!, '5', '\0'])).toEqual(new Map([[main, ada.id]]))
})
