import { describe, expect, test } from 'vitest'
import { HOUR, addMilliseconds } from '../../server/platform/time.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { subscribe, TRANSPORTS } from '../support/subscriptions.ts'

const MOVES = 'membershipChanged { user { username } group { name } }'
const PASSWORD = 'a long way from Jita'
const lines = (events) => events.map(({ user, group }) => `${user.username} ${group.name}`)

async function setUp() {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', [], { password: PASSWORD, permissions: ['users.view'] })
  const bo = await community.user('bo')
  async function logIn() {
    const client = server.anonymous()
    await client.mutate('login', { identifier: 'ada', password: PASSWORD })
    return client
  }
  return { ...server, community, ada, bo, logIn }
}

test('a member sees only their own events, and a leader also those of their group', async () => {
  const { community, as, ada, bo } = await setUp()
  const cy = await community.user('cy')
  const led = await community.group('Led', { leaderIds: [cy.id] })
  const member = await subscribe(await as('bo'), MOVES)
  const leader = await subscribe(await as('cy'), MOVES)
  const onlyLeading = await subscribe(await as('cy', { scopes: ['groups.lead'] }), MOVES)

  await community.group('Other', { members: [ada, cy] })
  await (await as('root')).mutate('addGroupMember', { groupId: led.id, userId: bo.id })

  expect(lines(await member.take(1))).toEqual(['bo Led'])
  expect(lines(await leader.take(2))).toEqual(['cy Other', 'bo Led'])
  expect(lines(await onlyLeading.take(1))).toEqual(['bo Led'])
})

test('an anonymous caller and a token without a fitting scope are refused', async () => {
  const { anonymous, as } = await setUp()
  expect(await (await subscribe(anonymous(), MOVES, { after: '0' })).end()).toEqual(['unauthenticated'])
  expect(await (await subscribe(await as('ada', { scopes: [] }), MOVES)).end()).toEqual(['forbidden'])
})

test('a socket with a cookie from a foreign origin is refused', async () => {
  const { logIn, community, bo, url } = await setUp()
  const client = await logIn()
  await community.group('Fleet', { members: [bo] })

  client.headers.origin = 'https://elsewhere.example'
  expect(await (await subscribe(client, MOVES, { after: '0' })).end()).toEqual(['closed 4403'])
  client.headers.origin = url
  expect(await (await subscribe(client, MOVES, { after: '0' })).take(1)).toHaveLength(1)
})

describe.each(Object.keys(TRANSPORTS))('over %s', (transport) => {
  test('a stream ends with a code when its access does, and shows nothing that happened later', async () => {
    const { admin, as, logIn, community, clock, ada, bo } = await setUp()
    let groups = 0
    const moveBo = () => community.group(`Group ${groups++}`, { members: [bo] })

    async function outcome(client, loseAccess: () => unknown, { isNoticedAtOnce = true } = {}) {
      const stream = await subscribe(client, MOVES, { transport })
      await moveBo()
      await stream.take(1)
      await loseAccess()
      if (isNoticedAtOnce) await stream.end()
      await moveBo()
      return [...(await stream.end()), stream.events.length]
    }

    const session = await logIn()
    expect(await outcome(session, () => session.mutate('logout'))).toEqual(['unauthenticated', 1])

    const expiring = await as('ada', { expiresAt: addMilliseconds(clock.now(), HOUR) })
    expect(await outcome(expiring, () => clock.advance(HOUR), { isNoticedAtOnce: false })).toEqual([
      'unauthenticated',
      1,
    ])

    const revoked = await as('ada')
    const { id } = (await revoked.query('{ me { apiTokens { id } } }')).me.apiTokens.at(-1)
    expect(await outcome(revoked, () => admin.mutate('revokeApiToken', { id }))).toEqual([
      'unauthenticated',
      1,
    ])

    const setActive = (isActive: boolean) => admin.mutate('setUserActive', { userId: ada.id, isActive })
    expect(await outcome(await as('ada'), () => setActive(false))).toEqual(['unauthenticated', 1])
    await setActive(true)

    const demote = () => admin.mutate('setUserPermissions', { userId: ada.id, permissions: [] })
    expect(await outcome(await as('ada'), demote)).toEqual(['forbidden', 1])
  })
})
