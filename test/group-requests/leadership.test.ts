import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('a user can tell which groups they lead, in person or by way of a leader group', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const [ada] = [await community.user('ada'), await community.user('bo')]
  const officers = await community.group('Officers', { members: [ada] })
  await community.group('Scouts', { leaderIds: [ada.id], leaderGroupIds: [officers.id] })
  await community.group('Miners', { leaderGroupIds: [officers.id] })

  const led = async (name) =>
    (await (await server.as(name)).query('{ me { ledGroups { name } } }')).me.ledGroups
  expect(await led('ada')).toEqual([{ name: 'Miners' }, { name: 'Scouts' }])
  expect(await led('bo')).toEqual([])
})
