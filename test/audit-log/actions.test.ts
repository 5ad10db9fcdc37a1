import { defineMutation, definePlugin, defineRoute, ref, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { pruneAuditLog } from '../../server/audit-log/retention.ts'
import { DAY, HOUR } from '../../server/platform/time.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer, type TestServer } from '../support/server.ts'
import { entries, lines, storedText } from './support.ts'

/** Makes a user through the API, which leaves entries in the log. */
async function createUser({ admin }: TestServer, username: string, { permissions, ...fields }: any) {
  const { user } = await admin.mutate('createUser', { username, ...fields }, 'user { id }')
  if (permissions) await admin.mutate('setUserPermissions', { userId: user.id, permissions })
  return user
}

test('an action is recorded with who, when, whence, what and on what, however it ends', async () => {
  const server = await startServer()
  const community = createCommunityBuilder(server)
  const ada = await createUser(server, 'ada', { permissions: ['groups.request', 'permissions.grant'] })
  const group = await community.group('Fleet', { isInternal: false })
  const asAda = await server.as('ada')
  await asAda.mutate('joinGroup', { groupId: group.id })
  const { groupRequests } = await server.admin.query('{ groupRequests { nodes { id } } }')
  await server.admin.mutate('approveGroupRequest', groupRequests.nodes[0])
  await server.admin.refusal('createGroup', { name: 'Fleet' })
  await asAda.refusal('deleteGroup', { id: group.id })
  await asAda.refusal('setUserPermissions', { userId: ada.id, permissions: ['users.manage'] })
  await server.anonymous().refusal('deleteUser', { userId: ada.id })
  await community.smartGroup('Auto', [])
  await asAda.mutate('createApiToken', { name: 'Dashboard' })
  await server.admin.mutate('deleteGroup', { id: group.id })

  expect(await lines(server, 'actorName action outcome code targets { type name }')).toEqual([
    'root createUser SUCCEEDED USER ada',
    'root setUserPermissions SUCCEEDED USER ada',
    'root createGroup SUCCEEDED GROUP Fleet',
    'root approveGroupRequest SUCCEEDED GROUP Fleet USER ada',
    'root createGroup REFUSED name_unique',
    'ada deleteGroup DENIED forbidden GROUP Fleet',
    'ada setUserPermissions DENIED beyond_authority USER ada',
    'anonymous deleteUser DENIED unauthenticated USER ada',
    'root createSmartGroup SUCCEEDED GROUP Auto',
    'ada createApiToken SUCCEEDED API_TOKEN Dashboard USER ada',
    'root deleteGroup SUCCEEDED GROUP Fleet',
  ])
  const { apiTokens } = await community.read(ada, 'apiTokens { id }')
  const filters = `actorId: ${ada.id}, actions: ["setUserPermissions"]`
  expect(await entries(server, 'createdAt tokenId tokenName address input', filters)).toEqual([
    {
      createdAt: '2027-01-01T12:00:00.000Z',
      tokenId: apiTokens[0].id,
      tokenName: 'test',
      address: '127.0.0.1',
      input: { userId: ada.id, permissions: ['users.manage'] },
    },
  ])
})

test('the log is filtered and paged under a permission of its own, and pruned by age', async () => {
  const server = await startServer({ config: { auditLog: { retentionDays: 2 } } })
  const community = createCommunityBuilder(server)
  const ada = await createUser(server, 'ada', { permissions: ['audit_log.view'] })
  server.clock.advance(DAY)
  await community.group('Fleet', { members: [ada] })
  const admin = await server.as('ada')
  await admin.refusal('deleteUser', { userId: ada.id })
  const actions = async (filters: string) => (await lines({ admin }, 'action', filters)).join(' ')

  expect(await actions('actorName: "ada"')).toBe('deleteUser')
  expect(await actions('outcomes: [DENIED, FAILED], address: "127.0.0.1"')).toBe('deleteUser')
  expect(await actions('address: "192.0.2.1"')).toBe('')
  expect(await actions('tokenId: 2')).toBe('deleteUser')
  expect(await actions('targetType: GROUP')).toBe('createGroup addGroupMember')
  expect(await actions('targetType: USER, targetId: 1')).toBe('')
  expect(await actions('until: "2027-01-02T12:00:00Z"')).toBe('createUser setUserPermissions')
  expect(await actions(`since: "2027-01-02T12:00:00Z", targetType: USER, targetId: ${ada.id}`)).toBe(
    'addGroupMember deleteUser',
  )
  expect(await admin.errorCodes('{ auditLog(targetId: 1) { totalCount } }')).toEqual(['invalid'])
  const { auditLog } = await admin.query('{ auditLog(first: 3) { totalCount pageInfo { endCursor } } }')
  expect(auditLog.totalCount).toBe(5)
  expect(await actions(`after: "${auditLog.pageInfo.endCursor}"`)).toBe('createUser setUserPermissions')
  const manager = await server.as('root', { scopes: ['users.manage', 'smart_groups.audit_all'] })
  expect(await manager.errorCodes('{ auditLog { totalCount } }')).toEqual(['forbidden'])

  server.clock.advance(DAY + HOUR)
  await pruneAuditLog(server.app).run(undefined as never)
  expect(await actions('')).toBe('createGroup addGroupMember deleteUser')
})

test("an action, even a plugin's, is on record before it begins, and is not done if it cannot be", async () => {
  const seenWithin: string[] = []
  const launch = defineMutation({
    name: 'launch',
    description: 'Fails.',
    guard: {},
    input: z.object({ user: ref.user(), name: z.string(), pin: z.int(), isDrill: z.boolean() }),
    output: z.object({}),
    async resolve() {
      // Another connection sees only what has committed, which is also all that a kill would leave.
      seenWithin.push(...(await lines(server, 'action outcome targets { name }')))
      throw new Error('Boom')
    },
  })
  const answer = defineRoute({
    name: 'answer',
    path: '/:status',
    methods: ['GET', 'POST'],
    guard: {},
    handle: (_request, { params }) => new Response('', { status: Number(params.status) }),
  })
  const plugins = [definePlugin({ id: 'acme', mutations: [launch], routes: [answer] })]
  const server = await startServer({ config: { plugins } })

  await server.admin.refusal('launch', { user: '1', name: 'hunter2', pin: 1234, isDrill: true })
  expect(seenWithin).toEqual(['launch UNFINISHED root'])
  expect(await entries(server, 'outcome code input')).toEqual([
    {
      outcome: 'FAILED',
      code: 'internal_error',
      input: { user: '1', name: '[redacted]', pin: '[redacted]', isDrill: true },
    },
  ])

  const { headers } = server.admin
  await fetch(`${server.url}/acme/200`, { headers })
  await fetch(`${server.url}/acme/200`, { method: 'POST' })
  for (const status of [200, 409]) await fetch(`${server.url}/acme/${status}`, { method: 'POST', headers })
  const body = 'x'.repeat(server.app.config.limits.bodyBytes + 1)
  await fetch(`${server.url}/acme/200`, { method: 'POST', headers, body })
  expect((await lines(server, 'actorName action outcome code')).slice(1)).toEqual([
    'anonymous POST acme.answer DENIED unauthenticated',
    'root POST acme.answer SUCCEEDED',
    'root POST acme.answer REFUSED http_409',
    'root POST acme.answer REFUSED body_too_large',
  ])

  await server.app.db.query(`ALTER TABLE audit_log ADD CHECK (action <> 'createGroup')`)
  expect(await server.admin.refusal('createGroup', { name: 'Fleet' })).toBe('internal_error')
  expect(await server.app.db.prisma.group.count()).toBe(0)
})

test('deleting a user erases their personal data from the log, and not what they did', async () => {
  const server = await startServer()
  const personal = { email: 'ada@example.org', firstName: 'Augusta', password: 'a long way round' }
  const ada = await createUser(server, 'ada', { ...personal, permissions: ['groups.manage'] })
  await createUser(server, 'bob', { email: 'bob@example.org' })
  const browser = server.anonymous()
  await browser.mutate('login', { identifier: 'ada', password: personal.password })
  await browser.mutate('createGroup', { name: 'Spies' })
  expect(await storedText(server)).toContain(personal.email)

  await server.admin.mutate('deleteUser', { userId: ada.id })

  expect(await storedText(server)).not.toMatch(/ada@example|Augusta|long way/)
  expect(await storedText(server)).toContain('bob@example.org')
  expect(await lines(server, 'actorName action backendId address', `actorId: ${ada.id}`)).toEqual([
    'ada login password',
    'ada createGroup password 127.0.0.1',
  ])
})
