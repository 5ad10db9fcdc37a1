import { RetryAfter, ServiceError } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import {
  ACCESS,
  waitUntilSyncPlanned,
  waitUntilSynced,
  createFakeService,
  statuses,
  startWithWiki,
} from './support.ts'

test('changes during a call are not lost and go as one, after any removal', async () => {
  const server = await startWithWiki()
  const { admin, community, wiki, join } = server
  const [ada, bo, cy] = await server.members('ada', 'bo', 'cy')
  const [a, b, c] = [await community.group('A'), await community.group('B'), await community.group('C')]

  const blockedCall = wiki.blockCalls('groups ada')
  await join(a, ada)
  await blockedCall.reached
  await join(b, ada)
  await join(c, ada)
  await admin.mutate('removeGroupMember', { groupId: a.id, userId: ada.id })
  await join(a, bo)
  await join(a, cy)
  await server.revoke(cy)
  await waitUntilSyncPlanned(server)
  blockedCall.release()
  await waitUntilSynced(server)
  expect(wiki.drain()).toEqual([
    'groups ada: Guest, A',
    'delete cy',
    'groups ada: Guest, B, C',
    'groups bo: Guest, A',
  ])

  await admin.mutate('updateGroup', { id: b.id, description: 'Of no concern to the service' })
  await admin.mutate('updateGroup', { id: a.id, name: 'Aces' })
  await waitUntilSynced(server)
  expect(wiki.drain()).toEqual(['groups bo: Guest, Aces'])
  expect(await community.read(bo, 'serviceAccounts { groups nickname }')).toEqual({
    serviceAccounts: [{ groups: ['Guest', 'Aces'], nickname: 'bo' }],
  })
})

test('a change that is undone while it is being sent is undone on the service', async () => {
  const server = await startWithWiki()
  const { admin, community, wiki } = server
  const [ada] = await server.members('ada')
  const group = await community.group('A')
  const blockedCall = wiki.blockCalls('groups')
  await server.join(group, ada)
  await blockedCall.reached
  await admin.mutate('removeGroupMember', { groupId: group.id, userId: ada.id })
  await waitUntilSyncPlanned(server)
  blockedCall.release()
  await waitUntilSynced(server)
  expect(wiki.drain()).toEqual(['groups ada: Guest, A', 'groups ada: Guest'])
})

test('bulk hooks take the place of single ones, and answer for each account', async () => {
  const batches: string[] = []
  let answer = (_ids: string[]): any => undefined
  const server = await startWithWiki(
    createFakeService({
      updateGroupsBulk(updates) {
        batches.push(updates.map(({ account }) => account.username).join(' '))
        return answer(updates.map(({ account }) => account.userId))
      },
      syncNicknamesBulk: (updates) =>
        new Map(updates.map(({ account, nickname }) => [account.userId, { username: nickname }])),
    }),
  )
  const { admin, wiki } = server
  const [ada] = await server.members('ada', 'bo', 'cy', 'di')
  const all = { serviceId: 'wiki', all: true }

  batches.length = 0
  answer = ([, bo, cy, di]) =>
    new Map([
      [bo, new Error('Later')],
      [cy, ServiceError.permanent('Never')],
      [di, ServiceError.gone()],
    ])
  expect((await admin.mutate('updateServiceGroups', all, 'count')).count).toBe(4)
  await waitUntilSynced(server)
  expect(batches).toEqual(['ada bo cy di'])
  expect(await statuses(admin)).toEqual({ ada: 'SYNCED', bo: 'RETRYING: Later', cy: 'FAILED: Never' })

  answer = () => Promise.reject(ServiceError.gone('No such guild'))
  await admin.mutate('updateServiceGroups', all)
  await waitUntilSynced(server)
  expect(Object.values(await statuses(admin))).toEqual(Array(3).fill('RETRYING: No such guild'))

  answer = () => undefined
  await admin.mutate('setServiceNameTemplate', { serviceId: 'wiki', template: 'x-{username}' })
  await expect.poll(() => statuses(admin)).toEqual({ 'x-ada': 'SYNCED', 'x-bo': 'SYNCED', 'x-cy': 'SYNCED' })
  expect(await server.notices(ada)).toEqual(['service_username_changed'])
  expect(wiki.drain()).toEqual([])
})

test('"retry after" pauses the whole service, across a restart', async () => {
  const first = await startWithWiki()
  const { wiki, databaseUrl, clock } = first
  const [, bo] = await first.members('ada', 'bo', 'cy')
  wiki.fail('groups', ServiceError.retryAfter(60_000, 'Slow down'))
  await first.admin.mutate('updateServiceGroups', { serviceId: 'wiki', all: true })
  await waitUntilSynced(first)
  await first.stop()
  wiki.recover()

  clock.advance(59_999)
  const server = await startWithWiki(wiki, { databaseUrl, clock })
  const { admin } = server
  await server.revoke(bo)
  await admin.mutate('retryServiceAccounts', { serviceId: 'wiki', all: true })
  await waitUntilSynced(server)
  expect(await admin.refusal('activateService', { serviceId: 'wiki' })).toBe('service_busy')
  expect(await admin.refusal('checkServiceDrift', { serviceId: 'wiki', all: true })).toBe('service_busy')
  expect(await admin.query('{ services { pause { endsAt reason } } }')).toEqual({
    services: [{ pause: { endsAt: '2027-01-01T12:01:00.000Z', reason: 'Slow down' } }],
  })
  expect(await statuses(admin)).toEqual({ ada: 'PENDING', bo: 'REMOVING', cy: 'PENDING' })
  expect(wiki.drain()).toEqual(['groups ada: Guest'])

  clock.advance(1)
  await waitUntilSynced(server)
  expect(wiki.drain()).toEqual(['delete bo', 'groups ada: Guest', 'groups cy: Guest'])
})

test('"permanent" stops one task until an admin asks, but never a removal, and "gone" ends the account', async () => {
  const server = await startWithWiki()
  const { admin, community, wiki, clock } = server
  const [ada, bo] = await server.members('ada', 'bo')
  const hers = { serviceId: 'wiki', userIds: [ada.id] }

  wiki.fail('nickname', ServiceError.permanent('She owns the place'))
  await admin.mutate('syncServiceNicknames', hers)
  await waitUntilSynced(server)
  clock.advance(86_400_000)
  await community.group('A', { members: [ada] })
  await waitUntilSynced(server)
  expect(wiki.drain()).toEqual(['nickname ada: ada', 'groups ada: Guest, A'])
  expect(await statuses(admin)).toEqual({ ada: 'FAILED: She owns the place', bo: 'SYNCED' })
  wiki.recover()
  expect((await admin.mutate('retryServiceAccounts', { serviceId: 'wiki', all: true }, 'count')).count).toBe(
    1,
  )
  await expect.poll(() => statuses(admin)).toEqual({ ada: 'SYNCED', bo: 'SYNCED' })

  wiki.fail('groups', ServiceError.gone())
  await admin.mutate('updateServiceGroups', hers)
  await expect.poll(() => statuses(admin)).toEqual({ bo: 'SYNCED' })
  expect(await server.notices(ada)).toEqual(['service_account_removed'])

  wiki.drain()
  wiki.fail('delete', ServiceError.permanent('Outranked'))
  await server.revoke(bo)
  await expect.poll(() => statuses(admin)).toEqual({ bo: 'REMOVING: Outranked' })
  wiki.fail('delete', ServiceError.gone())
  clock.advance(1000)
  await expect.poll(() => statuses(admin)).toEqual({})
  expect(wiki.drain()).toEqual(['delete bo', 'delete bo'])
})

test('retries back off up to ten minutes, across a restart, and a call that hangs is a failure', async () => {
  let server = await startWithWiki()
  const { wiki, databaseUrl, clock } = server
  await server.members('ada')
  wiki.fail('groups', new Error('It is down'))
  await server.admin.mutate('updateServiceGroups', { serviceId: 'wiki', all: true })

  const pauses: number[] = []
  for (let attempt = 1; attempt <= 11; attempt++) {
    if (attempt === 4) {
      await server.stop()
      wiki.blockCalls('groups')
      server = await startWithWiki(wiki, { databaseUrl, clock, config: { services: { timeoutMs: 10 } } })
    }
    await waitUntilSynced(server)
    const { services } = await server.admin.query(
      '{ services { accounts { nodes { attempts nextAttemptAt } } } }',
    )
    const [{ attempts, nextAttemptAt }] = services[0].accounts.nodes
    expect(attempts).toBe(attempt)
    pauses.push((Date.parse(nextAttemptAt) - clock.now().getTime()) / 1000)
    if (attempt < 11) clock.advance(pauses.at(-1)! * 1000)
  }
  expect(pauses).toEqual([1, 2, 4, 8, 16, 32, 64, 128, 256, 512, 600])
  expect(await statuses(server.admin)).toEqual({ ada: 'RETRYING: No answer within 10 ms' })
})

test('a service that hangs delays no other, nor the closing of its own accounts', async () => {
  const forum = createFakeService({ id: 'forum' })
  const server = await startWithWiki(createFakeService(), { config: { plugins: [forum.plugin] } })
  const { admin, community, wiki } = server
  const ada = await community.user('ada', [], { permissions: [ACCESS, 'services.forum.access'] })
  const blockedCall = wiki.blockCalls('groups')
  await server.activate('ada')
  await blockedCall.reached
  await server.activate('ada', 'forum')
  await expect.poll(() => statuses(admin, 'forum')).toEqual({ ada: 'SYNCED' })

  await server.revoke(ada)
  await expect.poll(() => statuses(admin, 'forum')).toEqual({})
  await expect.poll(() => statuses(admin)).toEqual({ ada: 'REMOVING' })
  expect(wiki.calls).not.toContain('delete ada')
  blockedCall.release()
  await expect.poll(() => wiki.members.size).toBe(0)
})

test('of two servers one does the work, and the other takes over in the middle of a call', async () => {
  const first = await startWithWiki()
  const { wiki, databaseUrl, clock } = first
  await first.members('ada', 'bo')
  const second = await startWithWiki(wiki, { databaseUrl, clock })
  const all = { serviceId: 'wiki', all: true }

  await second.admin.mutate('updateServiceGroups', all)
  await waitUntilSynced(second)
  expect(wiki.drain()).toEqual(['groups ada: Guest', 'groups bo: Guest'])

  const blockedCall = wiki.blockCalls('nickname bo')
  await second.admin.mutate('syncServiceNicknames', all)
  await blockedCall.reached
  wiki.recover()
  await first.stop()
  await waitUntilSynced(second)
  expect(wiki.drain()).toEqual(['nickname ada: ada', 'nickname bo: bo', 'nickname bo: bo'])
})

test('notices are passed on and retried, and neither one that hangs nor their pause delays a removal', async () => {
  const passed: string[] = []
  let before = (): unknown => undefined
  const wiki = createFakeService({
    async notify({ username }, { title }) {
      passed.push(`${username}: ${title}`)
      await before()
    },
    syncNickname: (_account, nickname) => ({ username: nickname }),
  })
  const server = await startWithWiki(wiki)
  const { admin, app, clock } = server
  const [ada, bo, cy] = await server.members('ada', 'bo', 'cy')
  const notices = () => app.db.prisma.serviceNotice.findMany({ select: { attempts: true } })
  const answer = Promise.withResolvers()

  before = () => answer.promise
  await admin.mutate('updateUser', { userId: ada.id, username: 'eve' })
  await expect.poll(() => passed).toEqual(['eve: Your Wiki username has changed'])
  await server.revoke(bo)
  await expect.poll(() => wiki.calls).toContain('delete bo')
  answer.reject(new RetryAfter(5000))
  await expect.poll(() => app.db.prisma.servicePause.count()).toBe(1)
  await server.revoke(cy)
  await expect.poll(() => wiki.calls).toContain('delete cy')
  expect(passed).toHaveLength(1)

  before = () => Promise.reject(new Error('It is down'))
  clock.advance(5000)
  await expect.poll(notices).toEqual([{ attempts: 1 }])
  before = () => undefined
  clock.advance(1000)
  await expect.poll(notices).toEqual([])
  expect(passed).toEqual(Array(3).fill('eve: Your Wiki username has changed'))
})
