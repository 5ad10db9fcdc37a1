import { ServiceError } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { serviceJobs } from '../../server/services/admin/jobs.ts'
import {
  ACCESS,
  waitUntilSyncPlanned,
  waitUntilSynced,
  createFakeService,
  statuses,
  startWithWiki,
} from './support.ts'

const all = { serviceId: 'wiki', all: true }

/** What a check finds, such as "ada GONE: …". */
async function check({ admin }, name: string, dryRun = false): Promise<string[]> {
  const selection = 'report { findings { kind message account { username } } }'
  const { report } = await admin.mutate(name, { ...all, dryRun }, selection)
  return report.findings.map(({ account, kind, message }) => `${account.username} ${kind}: ${message}`)
}

test('a drift check repairs what was changed by hand, its dry run nothing, and a second one finds nothing', async () => {
  const server = await startWithWiki()
  const { community, wiki, admin } = server
  const [ada] = await server.members('ada', 'bo', 'cy', 'di')
  const scouts = await community.group('Scouts', { members: [ada] })
  await waitUntilSynced(server)
  wiki.drain()
  wiki.members.get('ada')!.groupIds.pop()
  wiki.members.get('bo')!.groupIds.push(`group:${scouts.id}`)
  wiki.members.get('bo')!.nickname = 'Admiral'
  wiki.members.delete('cy')
  const findings = [
    'ada GROUPS: Missing: Scouts.',
    'bo GROUPS: Extra: Scouts.',
    'bo NICKNAME: "Admiral" should be "bo".',
    'cy GONE: The service has no such account.',
  ]

  expect(await check(server, 'checkServiceDrift', true)).toEqual(findings)
  expect(Object.values(await statuses(admin))).toEqual(Array(4).fill('SYNCED'))
  expect(wiki.drain()).toEqual([])

  expect(await check(server, 'checkServiceDrift')).toEqual(findings)
  await waitUntilSynced(server)
  expect(wiki.drain()).toEqual(['groups ada: Guest, Scouts', 'groups bo: Guest', 'nickname bo: bo'])

  const versions = () => server.app.db.tuples('SELECT xmin::text FROM service_accounts ORDER BY user_id')
  const before = await versions()
  expect(await check(server, 'checkServiceDrift')).toEqual([])
  expect(await versions()).toEqual(before)
  expect(await statuses(admin)).toEqual({ ada: 'SYNCED', bo: 'SYNCED', di: 'SYNCED' })
})

test('the schedules leave imported accounts alone until an admin has checked them, and then catch the rest', async () => {
  const wiki = createFakeService({ validateUser: ({ username }) => wiki.members.has(username) })
  const schedule = '0 0 1 1 *'
  const server = await startWithWiki(wiki, {
    config: { services: { validationSchedule: schedule, driftSchedule: schedule } },
  })
  const { community, admin, app } = server
  const permissions = [ACCESS]
  const users = [
    await community.user('ada', [], { permissions }),
    await community.user('bo', [], { permissions }),
    await community.user('spy'),
  ]
  const { state } = await community.read(users[0], 'state { id }')
  for (const { username } of users)
    wiki.members.set(username, { groupIds: [`state:${state.id}`], nickname: 'ada' })
  await waitUntilSyncPlanned(server)
  await server.imported(users)
  async function runSchedules() {
    for (const job of serviceJobs(app)) await job.run({}, new AbortController().signal)
    await waitUntilSynced(server)
  }

  await admin.mutate('setUserEmail', { userId: users[2].id, email: 'spy@example.org' })
  await admin.mutate('setServiceNameTemplate', { serviceId: 'wiki', template: '{username}' })
  await runSchedules()
  expect(await check(server, 'validateServiceAccounts', true)).toEqual([
    'spy NO_ACCESS: The user has no access.',
  ])
  expect(await statuses(admin)).toEqual({ ada: 'IMPORTED', bo: 'IMPORTED', spy: 'IMPORTED' })

  await check(server, 'validateServiceAccounts')
  await runSchedules()
  expect(wiki.drain()).toEqual(['delete spy'])
  await check(server, 'checkServiceDrift')
  await waitUntilSynced(server)
  expect(wiki.drain()).toEqual(['nickname bo: bo'])

  await app.db.query(`UPDATE users SET permissions = '{}' WHERE username = 'ada'`)
  wiki.members.delete('bo')
  await runSchedules()
  expect(wiki.drain()).toEqual(['delete ada'])
  expect(await statuses(admin)).toEqual({})
})

test('an admin deletes accounts with or without a word, but not those of anyone with more authority', async () => {
  const server = await startWithWiki()
  const { community, admin, wiki, notices } = server
  const [ada, bo, boss] = await server.members('ada', 'bo', 'boss')
  await admin.mutate('setUserPermissions', { userId: boss.id, permissions: [ACCESS, 'users.view'] })
  const self = await community.user('deputy', [], { permissions: [ACCESS, 'services.manage'] })
  const deputy = await server.as('deputy')
  const remove = (input: object) => deputy.refusal('deleteServiceAccounts', { serviceId: 'wiki', ...input })

  expect(await remove({})).toBe('invalid')
  expect(await remove({ userIds: [ada.id, self.id] })).toBe('no_account')
  expect(await remove({ all: true })).toBe('beyond_authority')
  expect(await deputy.refusal('updateServiceGroups', { serviceId: 'wiki', userIds: [boss.id] })).toBe(
    'beyond_authority',
  )
  expect(await remove({ userIds: [ada.id] })).toBeUndefined()
  expect(await remove({ userIds: [bo.id], notify: false })).toBeUndefined()

  await waitUntilSynced(server)
  expect([...wiki.members.keys()]).toEqual(['boss'])
  expect([await notices(ada), await notices(bo)]).toEqual([['service_account_removed'], []])
  const { services } = await deputy.query(
    '{ services { synced: accounts(status: [SYNCED]) { nodes { user { username } } } failed: accounts(status: [FAILED]) { totalCount } } }',
  )
  expect(services).toEqual([
    { synced: { nodes: [{ user: { username: 'boss' } }] }, failed: { totalCount: 0 } },
  ])
})

test('a refused sync is left alone by a drift check, until the account has a group that it should not', async () => {
  const server = await startWithWiki()
  const { community, wiki, admin } = server
  const [ada] = await server.members('ada')
  const directors = await community.group('Directors')
  wiki.fail('groups', ServiceError.permanent('No such role'))
  await community.group('Scouts', { members: [ada] })
  await waitUntilSynced(server)
  wiki.recover()

  await check(server, 'checkServiceDrift')
  expect(await statuses(admin)).toEqual({ ada: 'FAILED: No such role' })

  wiki.members.get('ada')!.groupIds.push(`group:${directors.id}`)
  await check(server, 'checkServiceDrift')
  await waitUntilSynced(server)
  expect(wiki.members.get('ada')!.groupIds).not.toContain(`group:${directors.id}`)
})

test('what comes to be wanted during a call that fails does not wait for the backoff', async () => {
  const server = await startWithWiki()
  const { community, wiki } = server
  const [ada] = await server.members('ada')
  const [reached, failure] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()]
  wiki.before = () => (reached.resolve(), failure.promise)
  await community.group('Scouts', { members: [ada] })
  await reached.promise
  await community.group('Traders', { members: [ada] })
  await waitUntilSyncPlanned(server)

  wiki.recover()
  failure.reject(new Error('It is down'))

  await expect.poll(() => wiki.calls.at(-1)).toBe('groups ada: Guest, Scouts, Traders')
})
