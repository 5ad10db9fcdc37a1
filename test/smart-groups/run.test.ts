import { expect, test } from 'vitest'
import { AT, communityOf, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('a run adds those who pass an auto group and removes those who no longer do', async () => {
  const server = await startServer()
  const community = communityOf(server)
  const ada = await community.user('ada', ['home'])
  await community.user('bo', ['enemy', 'miners'])
  await community.user('cy', ['enemy'])
  const group = await community.smartGroup('Fleet', [await community.filter('alliance', { ids: [HOME.id] })])

  await community.run(group)
  expect(await community.members(group)).toEqual(['ada', 'bo'])

  await server.admin.mutate('updateCharacter', { id: ada.characterIds[0], ...AT.enemy })
  await community.run(group)
  expect(await community.members(group)).toEqual(['bo'])
  expect(await community.run(group)).toEqual({ checked: 4, added: 0, removed: 0, held: 0 })
})
