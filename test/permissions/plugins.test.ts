import { defineMutation, definePlugin, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

test('a plugin gives a real address only to a user whom its caller has authority over', async () => {
  const setAddress = defineMutation({
    name: 'setAddress',
    description: 'Sets an address.',
    guard: {},
    input: z.object({ userId: z.string(), email: z.string() }),
    output: z.object({}),
    async resolve(input, { users, transaction }) {
      await transaction(() => users.setEmails([input]))
      return {}
    },
  })
  const server = await startServer({
    config: { plugins: [definePlugin({ id: 'acme', mutations: [setAddress] })] },
  })
  const community = createCommunityBuilder(server)
  const [ada, bo] = [await community.user('ada'), await community.user('bo')]
  const boss = await community.user('boss', [], { isSuperuser: true })
  const client = await server.as('ada')
  const set = ({ id }) => client.refusal('setAddress', { userId: id, email: `${id}@example.org` })

  expect([await set(ada), await set(bo), await set(boss)]).toEqual([undefined, undefined, 'beyond_authority'])
  expect(await community.read(boss, 'email')).toEqual({ email: null })
})

test('the backfill and its dry run skip the real addresses of users beyond the authority of the caller', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const boss = await community.user('boss', [], { isSuperuser: true, email: 'boss@example.org' })
  await community.user('senior', [], { permissions: ['users.view'], email: 'senior@example.org' })
  await community.user('plain', [], { email: 'plain@example.org' })
  await community.user('filler', [], { permissions: ['skip-email.fill', 'skip-email.overwrite'] })
  const client = await server.as('filler')

  for (const dryRun of [true, false]) {
    const input = { overwrite: true, dryRun, limit: 3 }
    const result = await client.mutate('fillMissingEmails', input, 'remaining changes { user { username } }')
    expect(result.changes.map(({ user }) => user.username)).toEqual(['root', 'plain', 'filler'])
    expect(result.remaining).toBe(0)
  }
  expect(await community.read(boss, 'email')).toEqual({ email: 'boss@example.org' })
})
