import { expect, test } from 'vitest'
import { AT, createCommunityBuilder, usernames } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('a search follows every change of names, addresses and characters, and hides private ones', async () => {
  const server = await startServer()
  const { admin } = server
  const community = createCommunityBuilder(server)
  const [ada, bo] = [await community.user('ada', ['home', 'home']), await community.user('bo')]
  await community.user('viewer', [], { permissions: ['groups.manage'] })
  const viewer = await server.as('viewer')
  const [main, alt] = ada.characterIds

  /** Whom a superuser finds, and whom an admin finds who may not see private data. */
  async function find(search: string) {
    const query = 'query ($search: String) { users(search: $search) { totalCount nodes { username } } }'
    const pages = [await admin.query(query, { search }), await viewer.query(query, { search })]
    for (const { users } of pages) expect(users.totalCount).toBe(users.nodes.length)
    return pages.map(({ users }) => usernames(users).join())
  }

  await admin.mutate('updateCharacter', { id: main, name: 'Жанна Vex' })
  await admin.mutate('updateCharacter', { id: alt, name: 'Back\\Slash' })
  expect(await find(' жАН ')).toEqual(['ada', 'ada'])
  expect(await find('k\\s')).toEqual(['ada', ''])
  expect(await find(' ')).toEqual(['root,ada,bo,viewer', 'root,ada,bo,viewer'])
  for (const term of ['ada 1', 'ada\nЖанна', 'ada Жанна', 'a_a']) expect(await find(term)).toEqual(['', ''])

  await admin.mutate('setMainCharacter', { userId: ada.id, characterId: alt })
  expect([await find('vex'), await find('slash')]).toEqual([
    ['ada', ''],
    ['ada', 'ada'],
  ])
  await admin.mutate('updateCharacter', { id: alt, ownerId: bo.id })
  expect(await find('slash')).toEqual(['bo', 'bo'])
  await admin.mutate('deleteCharacter', { id: alt })
  expect(await find('slash')).toEqual(['', ''])
  await admin.mutate('createCharacter', { id: '91000000', name: 'Newcomer', ownerId: ada.id, ...AT.enemy })
  expect(await find('newcomer')).toEqual(['ada', ''])
  expect(
    await admin.query(`{ a: characters(search: "E", first: 1) { totalCount nodes { name } }
      b: characters(search: "E", organizationId: "${AT.enemy.alliance.id}") { totalCount nodes { name } } }`),
  ).toEqual({
    a: { totalCount: 2, nodes: [{ name: 'Жанна Vex' }] },
    b: { totalCount: 1, nodes: [{ name: 'Newcomer' }] },
  })

  await admin.mutate('updateUser', { userId: bo.id, firstName: 'Boris' })
  await admin.mutate('setUserPhone', { userId: bo.id, phone: '+12025550100' })
  expect([await find('boris'), await find('555')]).toEqual([
    ['bo', ''],
    ['bo', ''],
  ])
  await admin.mutate('setUserPhone', { userId: bo.id, phone: '' })
  expect(await find('555')).toEqual(['', ''])
  await admin.mutate('deleteUser', { userId: bo.id })
  expect(await find('bo')).toEqual(['', ''])
})
