import { expect, test } from 'vitest'
import { createCommunityBuilder, usernames } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('every list can be walked a page at a time in both directions, and refuses a bad size or cursor', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  for (const [priority, name] of ['ada', 'Bo', 'čy'].entries()) {
    await community.user(name, ['home', 'militia'])
    await community.group(name)
    await community.state(name, priority + 1)
  }

  for (const list of ['users', 'characters', 'organizations', 'states', 'groups', 'permissions']) {
    const query = `query ($first: Int, $after: String, $last: Int, $before: String) {
      page: ${list}(first: $first, after: $after, last: $last, before: $before) {
        totalCount edges { cursor } pageInfo { hasNextPage endCursor hasPreviousPage startCursor } } }`
    const { page: whole } = await server.admin.query(query)
    const walked: unknown[] = []
    for (let at = { hasNextPage: true, endCursor: null }; at.hasNextPage;) {
      const { page } = await server.admin.query(query, { first: 2, after: at.endCursor })
      walked.push(...page.edges)
      at = page.pageInfo
    }
    const walkedBack: unknown[] = []
    for (let at = { hasPreviousPage: true, startCursor: null }; at.hasPreviousPage;) {
      const { page } = await server.admin.query(query, { last: 2, before: at.startCursor })
      walkedBack.unshift(...page.edges)
      at = page.pageInfo
    }
    const between = { after: whole.edges[0].cursor, before: whole.edges[2].cursor }

    expect(walkedBack, list).toEqual(whole.edges)
    expect((await server.admin.query(query, between)).page.edges, list).toEqual([whole.edges[1]])
    expect(await server.admin.errorCodes(query, { first: null, last: 1001 })).toEqual(['invalid_page_size'])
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
