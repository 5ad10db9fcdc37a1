import { expect, test } from 'vitest'
import { createCommunityBuilder, usernames } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('every list can be walked a page at a time, and refuses a bad size or cursor', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  for (const [priority, name] of ['ada', 'Bo', 'čy'].entries()) {
    await community.user(name, ['home', 'militia'])
    await community.group(name)
    await community.state(name, priority + 1)
  }

  for (const list of ['users', 'characters', 'organizations', 'states', 'groups', 'permissions']) {
    const query = `query ($first: Int, $after: String) { page: ${list}(first: $first, after: $after) {
      totalCount edges { cursor } pageInfo { hasNextPage endCursor } } }`
    const { page: whole } = await server.admin.query(query)
    const walked: unknown[] = []
    for (let at = { hasNextPage: true, endCursor: null }; at.hasNextPage;) {
      const { page } = await server.admin.query(query, { first: 2, after: at.endCursor })
      walked.push(...page.edges)
      at = page.pageInfo
    }

    expect(whole.totalCount, list).toBeGreaterThan(2)
    expect(walked, list).toHaveLength(whole.totalCount)
    expect(walked, list).toEqual(whole.edges)
    expect(await server.admin.errorCodes(query, { first: 1001 })).toEqual(['invalid_page_size'])
    expect(await server.admin.errorCodes(query, { first: -1 })).toEqual(['invalid_page_size'])
    expect(await server.admin.errorCodes(query, { after: 'nonsense' })).toEqual(['invalid_cursor'])
  }
})

test('a page goes on where the last ended, even if that user is gone', async () => {
  const server = await startServer()
  const ada = await createCommunityBuilder(server).user('ada')
  await createCommunityBuilder(server).user('bo')
  const query =
    'query ($after: String) { users(first: 2, after: $after) { nodes { username } pageInfo { endCursor } } }'

  const { users } = await server.admin.query(query)
  await server.admin.mutate('deleteUser', { userId: ada.id })

  expect(usernames((await server.admin.query(query, { after: users.pageInfo.endCursor })).users)).toEqual([
    'bo',
  ])
})
