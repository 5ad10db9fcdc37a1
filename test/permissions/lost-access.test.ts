import { defineMutation, definePlugin, z } from '@muster-auth/sdk'
import { describe, expect, test, vi } from 'vitest'
import type { App } from '../../server/platform/app.ts'
import { DAY } from '../../server/platform/time.ts'
import { Client } from '../support/client.ts'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const password = 'a long way from Jita'

/** Runs `meanwhile` after the next request of a user has been admitted, and before its change takes the lock. */
function overtake(app: App, username: string, meanwhile: () => Promise<unknown> | void): void {
  const { change } = app
  const spy = vi.spyOn(app, 'change').mockImplementation(async (actor, work) => {
    if (actor.credential && actor.name === username) {
      spy.mockRestore()
      await meanwhile()
    }
    return change(actor, work)
  })
}

async function startWithAda(config = {}) {
  const server = await startServer({ config })
  const community = createCommunityBuilder(server)
  const ada = await community.user('ada', ['home'], { password, permissions: ['groups.manage'] })
  return { ...server, community, ada }
}

const reserveName = (client: Client) => client.refusal('reserveGroupName', { name: 'Mine', reason: '' })

test("a demoted superuser's waiting request does not restore them", async () => {
  const { app, admin, as, community } = await startWithAda()
  const bo = await community.user('bo', [], { isSuperuser: true, permissions: ['users.manage'] })
  const client = await as('bo')

  overtake(app, 'bo', () => admin.mutate('updateUser', { userId: bo.id, isSuperuser: false }))
  expect(await client.refusal('updateUser', { userId: bo.id, isSuperuser: true })).toBe('forbidden')
  expect(await community.read(bo, 'isSuperuser')).toEqual({ isSuperuser: false })
})

test.for([
  [
    'loses a permission',
    ({ admin, ada }) => admin.mutate('setUserPermissions', { userId: ada.id, permissions: [] }),
  ],
  ['is deactivated', ({ admin, ada }) => admin.mutate('setUserActive', { userId: ada.id, isActive: false })],
  ['is deleted', ({ admin, ada }) => admin.mutate('deleteUser', { userId: ada.id })],
  ['has a token that expires', ({ clock }) => clock.advance(2 * DAY)],
  [
    'has their token revoked',
    async ({ admin, community, ada }) =>
      admin.mutate('revokeApiToken', (await community.read(ada, 'apiTokens { id }')).apiTokens[0]),
  ],
] as const)('a waiting request is refused if its caller %s', async ([, loseAccess]) => {
  const server = await startWithAda()
  const expiresAt = new Date(server.clock.now().getTime() + DAY)
  const client = await server.as('ada', { scopes: ['groups.manage'], expiresAt })

  overtake(server.app, 'ada', () => loseAccess(server))
  expect(await reserveName(client)).toBe('forbidden')
  expect(await server.admin.query('{ reservedGroupNames { name } }')).toEqual({ reservedGroupNames: [] })
})

describe.for(['database', 'cookie'])('with the session store %s', (store) => {
  test('a waiting request is refused if its session ends', async () => {
    const { app, admin, anonymous, ada } = await startWithAda({ sessions: { store } })
    const client = anonymous()

    await client.mutate('login', { identifier: 'ada', password })
    overtake(app, 'ada', () => admin.mutate('revokeAllSessions', { userId: ada.id }))
    expect(await reserveName(client)).toBe('forbidden')

    await client.mutate('login', { identifier: 'ada', password })
    overtake(app, 'ada', () => new Client(client.url, { ...client.headers }).mutate('logout'))
    expect(await reserveName(client)).toBe('forbidden')

    await client.mutate('login', { identifier: 'ada', password })
    expect(await reserveName(client)).toBeUndefined()
  })
})

test("a former leader's waiting request removes nobody", async () => {
  const { app, admin, as, community, ada } = await startWithAda()
  const leader = await community.user('leader')
  const group = await community.group('Fleet', { members: [ada], leaderIds: [leader.id] })
  const client = await as('leader')

  overtake(app, 'leader', () => admin.mutate('updateGroup', { id: group.id, leaderIds: [] }))
  expect(await client.refusal('removeGroupMember', { groupId: group.id, userId: ada.id })).toBe('forbidden')
  expect(await community.members(group)).toEqual(['ada'])
})

test('gaining access does not refuse a waiting request', async () => {
  const { app, admin, as, ada } = await startWithAda()
  const client = await as('ada')

  overtake(app, 'ada', () => admin.mutate('updateUser', { userId: ada.id, isSuperuser: true }))
  expect(await reserveName(client)).toBeUndefined()
})

test('a run that takes the permission from its own caller finishes', async () => {
  const { as, app, community, ada } = await startWithAda()
  const group = await community.group('Admins', { permissions: ['smart_groups.manage'], members: [ada] })
  const filter = await community.filter('alliance', { ids: [HOME.id], negate: true })
  const client = await as('ada')
  // The rule is stored without an event, so that no live update removes Ada before her run does.
  await app.db.prisma.smartGroup.create({
    data: {
      groupId: Number(group.id),
      isAuto: true,
      filters: { create: { filterId: Number(filter.id), position: 0 } },
    },
  })

  await client.mutate('runSmartGroup', { id: group.id })
  expect(await community.members(group)).toEqual([])
  expect(await app.db.prisma.smartGroupRun.count({ where: { actorName: 'ada' } })).toBe(1)
})

test("a plugin's request is refused too, and once under way it may clean up but not use authority", async () => {
  const steps: string[] = []
  const hooks = { between: async (): Promise<unknown> => undefined }
  const work = defineMutation({
    name: 'work',
    description: 'Makes three changes.',
    guard: { permission: 'groups.manage' },
    input: z.object({ userId: z.string() }),
    output: z.object({}),
    async resolve({ userId }, { transaction, users }) {
      await transaction(async () => steps.push('started'))
      await hooks.between()
      try {
        await users.setEmails([{ userId, email: 'mine@example.org' }])
      } finally {
        await transaction(async () => steps.push('cleaned up'))
      }
      return {}
    },
  })
  const { app, admin, as, community, ada } = await startWithAda({
    plugins: [definePlugin({ id: 'acme', mutations: [work] })],
  })
  const [bo, client] = [await community.user('bo'), await as('ada')]
  const grant = (...permissions: string[]) =>
    admin.mutate('setUserPermissions', { userId: ada.id, permissions })

  overtake(app, 'ada', () => grant())
  expect(await client.refusal('work', { userId: bo.id })).toBe('forbidden')
  expect(steps).toEqual([])

  await grant('groups.manage')
  hooks.between = () => grant()
  expect(await client.refusal('work', { userId: bo.id })).toBe('forbidden')
  expect(steps).toEqual(['started', 'cleaned up'])
  expect(await community.read(bo, 'email')).toEqual({ email: null })
})
