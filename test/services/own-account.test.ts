import { Refusal, ServiceError } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import {
  ACCESS,
  waitUntilSyncPlanned,
  waitUntilSynced,
  createFakeService,
  statuses,
  startWithWiki,
} from './support.ts'

const wikiId = { serviceId: 'wiki' }
const ROWS = '{ services { title url account { username status } actions { id kind } } }'
const CREDENTIALS = 'credentials { username password }'
const A_WHILE = 2 * 60_000

test('a user activates, changes passwords, runs an action and leaves, and no password is kept', async () => {
  const wiki = createFakeService({
    url: 'https://wiki.example.org',
    setPassword({ username }, password) {
      if (password.includes('rejected')) throw new Error(`Cannot PUT ${password}`)
      wiki.members.get(username)!.password = password
    },
    actions: [{ id: 'greet', title: 'Greet', run: ({ externalId }) => `Hello, ${externalId}` }],
  })
  const server = await startWithWiki(wiki)
  await server.community.user('ada', [], { permissions: [ACCESS] })
  const ada = await server.as('ada')
  const row = async () => (await ada.query(ROWS)).services[0]
  const password = () => wiki.members.get('ada')!.password

  expect(await row()).toEqual({
    title: 'Wiki',
    url: 'https://wiki.example.org',
    account: null,
    actions: [{ id: 'activate', kind: 'ACTIVATE' }],
  })
  expect(await ada.refusal('resetServicePassword', wikiId)).toBe('no_account')
  expect(await ada.refusal('activateService', { serviceId: 'nothing' })).toBe('not_found')
  const limited = await server.as('ada', { scopes: ['account.read'] })
  expect(await limited.refusal('activateService', wikiId)).toBe('forbidden')

  const { activation } = await ada.mutate('activateService', wikiId, `activation { ${CREDENTIALS} }`)
  expect(activation.credentials).toEqual({ username: 'ada', password: password() })
  expect(await ada.refusal('activateService', wikiId)).toBe('already_active')
  await waitUntilSynced(server)
  expect((await row()).account).toEqual({ username: 'ada', status: 'SYNCED' })
  expect((await row()).actions.map(({ id }) => id)).toEqual([
    'reset-password',
    'set-password',
    'greet',
    'deactivate',
  ])
  expect(await ada.errorCodes('{ services { account { error } } }')).toEqual(['forbidden'])

  const { credentials } = await ada.mutate('resetServicePassword', wikiId, CREDENTIALS)
  expect(credentials.password).toBe(password())
  expect(credentials.password).not.toBe(activation.credentials.password)
  expect(await ada.refusal('setServicePassword', { ...wikiId, password: 'abc' })).toBe('password_too_short')
  expect(await ada.refusal('setServicePassword', { ...wikiId, password: 'rejected and secret' })).toBe(
    'service_unavailable',
  )
  await ada.mutate('setServicePassword', { ...wikiId, password: 'chosen and secret' })
  expect(password()).toBe('chosen and secret')

  const stored = await server.app.db.tuples(
    'SELECT a::text FROM service_accounts a UNION ALL SELECT e::text FROM events e UNION ALL SELECT n::text FROM notifications n',
  )
  const everything = JSON.stringify([stored, server.logs])
  expect(everything).toContain('Cannot PUT [password]')
  for (const secret of [activation.credentials.password, credentials.password, 'and secret']) {
    expect(everything).not.toContain(secret)
  }

  expect((await ada.mutate('runServiceAction', { ...wikiId, actionId: 'greet' }, 'message')).message).toBe(
    'Hello, id of ada',
  )
  expect(await ada.refusal('runServiceAction', { ...wikiId, actionId: 'wave' })).toBe('not_found')
  await ada.mutate('deactivateService', wikiId)
  await expect.poll(async () => (await row()).account).toBeNull()
  expect(wiki.members.size).toBe(0)
})

test('a service offers only what it has hooks for', async () => {
  const server = await startWithWiki(
    createFakeService({ deleteUser: undefined, syncNickname: undefined, inspect: undefined }),
  )
  const { admin } = server
  const { activation } = await admin.mutate('activateService', wikiId, `activation { ${CREDENTIALS} }`)

  expect(activation.credentials).toEqual({ username: 'root', password: null })
  expect((await admin.query(ROWS)).services[0].actions).toEqual([])
  for (const name of ['resetServicePassword', 'deactivateService']) {
    expect(await admin.refusal(name, wikiId), name).toBe('not_supported')
  }
  for (const name of ['syncServiceNicknames', 'checkServiceDrift']) {
    expect(await admin.refusal(name, { ...wikiId, all: true }), name).toBe('not_supported')
  }
})

test('two activations at once make one account, which goes again if access was lost meanwhile', async () => {
  const server = await startWithWiki()
  const { admin, wiki } = server
  const user = await server.community.user('ada', [], { permissions: [ACCESS] })
  const ada = await server.as('ada')

  const blockedCall = wiki.blockCalls('activate')
  const first = ada.refusal('activateService', wikiId)
  await blockedCall.reached
  expect(await ada.refusal('activateService', wikiId)).toBe('service_busy')
  await admin.mutate('deleteUser', { userId: user.id })
  await waitUntilSyncPlanned(server)
  blockedCall.release()

  expect(await first).toBe('no_access')
  await expect.poll(() => statuses(admin)).toEqual({})
  expect(wiki.calls).toEqual(['activate ada', 'delete ada'])
})

test('an activation whose server died, or that failed half way, is found and undone', async () => {
  const first = await startWithWiki()
  const { wiki, databaseUrl, clock, community } = first
  for (const name of ['ada', 'bo', 'cy', 'di']) await community.user(name, [], { permissions: [ACCESS] })
  const attempt = async (name: string) => (await first.as(name)).refusal('activateService', wikiId)

  wiki.fail('activate', new Error('The line broke'))
  expect([await attempt('ada'), await attempt('bo')]).toEqual(['service_unavailable', 'service_unavailable'])
  wiki.fail('activate', ServiceError.permanent('The name is taken'))
  expect(await attempt('cy')).toBe('service_refused')
  wiki.fail('activate', new Refusal({ code: 'needs_email', message: 'Add an address first.' }))
  expect(await attempt('cy')).toBe('needs_email')
  wiki.recover()
  expect(await attempt('bo')).toBeUndefined()
  await waitUntilSynced(first)

  const blockedCall = wiki.blockCalls('activate di')
  const cutOff = attempt('di').catch(() => 'cut off')
  await blockedCall.reached
  await first.stop()
  expect(await cutOff).toBe('cut off')

  wiki.recover()
  wiki.drain()
  clock.advance(A_WHILE)
  const { admin } = await startWithWiki(wiki, { databaseUrl, clock })
  await expect.poll(() => statuses(admin)).toEqual({ bo: 'SYNCED' })
  expect(wiki.calls.toSorted()).toEqual(['activate ada', 'activate di', 'delete ada', 'delete di'])
})

test("an id on the service is one user's, even while its removal is pending", async () => {
  const server = await startWithWiki(
    createFakeService({ activate: ({ username }) => ({ username, externalId: 'the same' }) }),
  )
  const { admin, wiki, clock } = server
  const [ada] = await server.members('ada')
  expect(await admin.refusal('activateService', wikiId)).toBe('external_id_unique')

  wiki.fail('delete', new Error('It is down'))
  await server.revoke(ada)
  await waitUntilSynced(server)
  expect(await admin.refusal('activateService', wikiId)).toBe('external_id_unique')

  wiki.recover()
  clock.advance(A_WHILE)
  await expect.poll(() => statuses(admin)).toEqual({})
  expect(await admin.refusal('activateService', wikiId)).toBeUndefined()
  expect(wiki.calls).not.toContain('delete root')
})

test.for(['syncNickname', 'syncNicknamesBulk'])(
  'a password that %s has lost is asked for once, and the account is still synced and closed',
  async (hook) => {
    const lost = new Set<string>()
    function rename({ userId, username }, nickname: string) {
      if (nickname !== username) lost.add(userId)
      return { username: nickname, lostPassword: lost.has(userId) }
    }
    const renameAll = (updates) =>
      new Map(updates.map(({ account, nickname }) => [account.userId, rename(account, nickname)]))
    const wiki = createFakeService({
      [hook]: hook === 'syncNickname' ? rename : renameAll,
      setPassword: ({ userId }) => void lost.delete(userId),
    })
    const server = await startWithWiki(wiki)
    const { admin, community } = server
    const [ada, bo] = await server.members('ada', 'bo')

    await admin.mutate('setServiceNameTemplate', { ...wikiId, template: 'x-{username}' })
    await waitUntilSynced(server)
    await admin.mutate('syncServiceNicknames', { ...wikiId, all: true })
    await community.group('A', { members: [ada] })
    await waitUntilSynced(server)
    expect(await statuses(admin)).toEqual({ 'x-ada': 'NEEDS_PASSWORD', 'x-bo': 'NEEDS_PASSWORD' })
    expect(await server.notices(ada)).toEqual(['service_password_needed'])
    expect(wiki.calls).toContain('groups x-ada: Guest, A')

    await (await server.as('ada')).mutate('resetServicePassword', wikiId)
    await server.revoke(bo)
    await waitUntilSynced(server)
    expect(await statuses(admin)).toEqual({ 'x-ada': 'SYNCED' })
    expect(wiki.calls).toContain('delete x-bo')
  },
)

test('an imported account waits for a password, and a removal waits for the id that this brings', async () => {
  const deleted: unknown[] = []
  const wiki = createFakeService({
    needsPassword: ({ externalId }) => externalId === null,
    async setPassword({ username }, _password, { user }) {
      await wiki.before(`password ${username}`)
      return { username: user.nickname, externalId: user.id }
    },
    deleteUser: ({ externalId }) => void deleted.push(externalId),
  })
  const server = await startWithWiki(wiki)
  const { admin, community, as } = server
  const ada = await community.user('ada', ['home'], { permissions: [ACCESS] })
  const bo = await community.user('bo', [], { permissions: [ACCESS] })
  await waitUntilSyncPlanned(server)
  await server.imported([ada, bo])
  await community.group('A', { members: [ada] })
  await waitUntilSynced(server)
  expect(await statuses(admin)).toEqual({ ada: 'NEEDS_PASSWORD', bo: 'NEEDS_PASSWORD' })
  expect(await server.notices(ada)).toEqual(['service_password_needed'])
  expect(wiki.calls).toEqual([])

  const { credentials } = await (await as('ada')).mutate('resetServicePassword', wikiId, CREDENTIALS)
  expect(credentials.username).toBe('ada 1')
  await waitUntilSynced(server)
  expect(wiki.calls).toEqual(['groups ada 1: Guest, A', 'nickname ada 1: ada 1'])

  const blockedCall = wiki.blockCalls('password')
  const reset = (await as('bo')).attempt('resetServicePassword', wikiId)
  await blockedCall.reached
  await server.revoke(bo)
  await expect.poll(() => statuses(admin)).toMatchObject({ bo: 'REMOVING' })
  blockedCall.release()
  await reset
  await expect.poll(() => deleted).toEqual([bo.id])
})
