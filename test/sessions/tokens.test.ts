import { expect, test } from 'vitest'
import { HOUR, addMilliseconds } from '../../server/platform/time.ts'
import { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

async function issue(by: Client, fields = {}) {
  const { issued } = await by.mutate(
    'createApiToken',
    { name: 'bot', ...fields },
    'issued { secret token { id } }',
  )
  return {
    ...issued.token,
    secret: issued.secret,
    client: new Client(by.url, { authorization: `Bearer ${issued.secret}` }),
  }
}

const whoIs = async ({ client }) => (await client.query('{ me { username } }')).me?.username

test('a token acts as its user until it is revoked, and its secret is kept nowhere', async () => {
  const server = await startServer()
  await createCommunityBuilder(server).user('ada')
  await createCommunityBuilder(server).user('bo')
  const ada = await server.as('ada')
  const [first, second] = [await issue(ada), await issue(ada)]

  expect(await whoIs(first)).toBe('ada')
  const kept = await server.app.db.query(
    'SELECT t::text FROM api_tokens t UNION ALL SELECT e::text FROM events e',
  )
  expect(JSON.stringify([kept, server.logs])).not.toContain(first.secret)

  expect(await (await server.as('bo')).refusal('revokeApiToken', { id: first.id })).toBe('not_found')
  await ada.mutate('revokeApiToken', { id: first.id })
  expect([await whoIs(first), await whoIs(second)]).toEqual([undefined, 'ada'])
  expect(await first.client.errorCodes('{ groups { totalCount } }')).toEqual(['unauthenticated'])
  await server.admin.mutate('revokeApiToken', { id: second.id })
  expect(await whoIs(second)).toBeUndefined()
})

test('a token expires, and cannot make one that outlives it', async () => {
  const { admin, clock } = await startServer()
  const expiresAt = addMilliseconds(clock.now(), HOUR)
  const token = await issue(admin, { expiresAt })

  expect(await admin.refusal('createApiToken', { name: 'late', expiresAt: clock.now() })).toBe('invalid')
  expect(await token.client.refusal('createApiToken', { name: 'for ever' })).toBe('beyond_authority')
  expect(
    await token.client.refusal('createApiToken', {
      name: 'longer',
      expiresAt: addMilliseconds(expiresAt, 1),
    }),
  ).toBe('beyond_authority')
  clock.advance(HOUR - 1)
  expect(await whoIs(token)).toBe('root')
  clock.advance(1)
  expect(await whoIs(token)).toBeUndefined()
})

test('a limited token can do what both its scopes and its user allow at the time', async () => {
  const server = await startServer()
  const user = await createCommunityBuilder(server).user('ada', [], {
    permissions: ['users.view', 'groups.manage'],
  })
  const ada = await server.as('ada')
  const { client, id } = await issue(ada, { scopes: ['users.view', 'states.manage'] })
  const empty = await issue(ada, { scopes: [] })
  const everyone = '{ users { nodes { email } } }'

  expect(await client.errorCodes(everyone)).toEqual([])
  expect(await client.refusal('createGroup', { name: 'Staff' })).toBe('forbidden')
  expect(await client.refusal('createState', { name: 'Member', priority: 1 })).toBe('forbidden')
  expect(await client.refusal('revokeApiToken', { id: empty.id })).toBe('not_found')
  expect(await empty.client.errorCodes('{ me { email } }')).toEqual(['forbidden'])
  expect(await ada.refusal('createApiToken', { name: 'typo', scopes: ['user.view'] })).toBe('unknown_scope')

  await server.admin.mutate('setUserPermissions', { userId: user.id, permissions: [] })
  expect(await client.errorCodes(everyone)).toEqual(['forbidden'])
  await client.mutate('revokeApiToken', { id })
  expect((await ada.query('{ me { apiTokens { scopes } } }')).me.apiTokens).toEqual([
    { scopes: null },
    { scopes: [] },
  ])
})

test("a deactivated user's tokens are suspended", async () => {
  const server = await startServer()
  const { id: userId } = await createCommunityBuilder(server).user('ada')
  const token = await issue(await server.as('ada'))

  await server.admin.mutate('setUserActive', { userId, isActive: false })
  expect(await whoIs(token)).toBeUndefined()
  await server.admin.mutate('setUserActive', { userId, isActive: true })
  expect(await whoIs(token)).toBe('ada')
})
