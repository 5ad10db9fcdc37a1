import { expect, test } from 'vitest'
import { ACCESS, createFakeService } from '../services/support.ts'
import { startEngine } from '../smart-groups/support.ts'
import type { Client } from '../support/client.ts'
import { createCommunityBuilder, HOME, usernames } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const PAGE = 'totalCount edges { cursor } pageInfo { hasNextPage endCursor hasPreviousPage startCursor }'

const findPage = (data: any) => ('edges' in data ? data : findPage(Object.values(data)[0]))

/** `path` leads to a list, as in `me { stateChanges(…)`. The dots stand for the arguments of a page. */
function createPageReader(client: Client, path: string) {
  const field = path.replace('…', 'first: $first, after: $after, last: $last, before: $before')
  const closing = '}'.repeat(path.split('{').length - path.split('}').length)
  const query = `query ($first: Int, $after: String, $last: Int, $before: String) { ${field} { ${PAGE} } ${closing} }`
  return { query, read: async (variables = {}) => findPage(await client.query(query, variables)) }
}

async function expectWalkable(client: Client, path: string) {
  const { read } = createPageReader(client, path)
  const { edges, totalCount } = await read({ first: 1000 })
  expect(totalCount, path).toBeGreaterThan(2)
  expect(edges, path).toHaveLength(totalCount)

  const size = Math.ceil(totalCount / 3)
  const walked: unknown[] = []
  for (let at = { hasNextPage: true, endCursor: null }; at.hasNextPage;) {
    const page = await read({ first: size, after: at.endCursor })
    walked.push(...page.edges)
    at = page.pageInfo
  }
  const walkedBack: unknown[] = []
  for (let at = { hasPreviousPage: true, startCursor: null }; at.hasPreviousPage;) {
    const page = await read({ last: size, before: at.startCursor })
    expect([page.totalCount, page.pageInfo.hasNextPage], path).toEqual([totalCount, walkedBack.length > 0])
    walkedBack.unshift(...page.edges)
    at = page.pageInfo
  }
  expect([walked, walkedBack], path).toEqual([edges, edges])
  for (const direction of [{ first: 5 }, { last: 5 }]) {
    const between = await read({ ...direction, after: edges[0].cursor, before: edges[2].cursor })
    expect([between.edges, between.totalCount], path).toEqual([[edges[1]], totalCount])
  }
}

test('every list can be walked a page at a time in both directions, and refuses a bad size or cursor', async () => {
  const server = await startEngine({
    config: { brake: { users: 0, percent: 0 } },
    plugins: [createFakeService().plugin],
  })
  const { admin, app, community } = server
  const names = ['ada', 'Bo', 'čy']
  const users = await community.users(Object.fromEntries(names.map((name) => [name, ['home', 'militia']])), [
    ACCESS,
    'groups.request',
  ])
  const [door, trap] = [await server.gate('Door', { graceDays: 5 }), await server.gate('Trap')]
  const fleet = await server.smartGroup('Fleet', [door], { allowGrace: true })
  const held = await Promise.all(names.map((name) => server.smartGroup(name, [trap])))
  const scouts = await community.group('Scouts', { isInternal: false })
  await door.failUsers(users)
  await trap.failUsers(users)
  for (const [index, { username, id, characterIds }] of users.entries()) {
    const member = await server.as(username)
    await member.mutate('activateService', { serviceId: 'wiki' })
    await member.mutate('joinGroup', { groupId: scouts.id })
    await community.state(username, index + 1)
    await community.run(fleet)
    const createdAt = app.now()
    const userId = Number(id)
    // The lists below would take many more steps to fill through the API.
    const { prisma } = app.db
    await prisma.altRemovalRequest.create({ data: { characterId: characterIds[1], userId, createdAt } })
    await prisma.notification.create({ data: { userId: 1, kind: 'test', title: '', message: '', createdAt } })
    const record = { userId: 1, reason: '', actorName: '', createdAt }
    await prisma.serviceAccountChange.create({ data: { ...record, serviceId: 'wiki', opened: true } })
    const move = { oldStateId: 1, oldStateName: '', newStateId: 1, newStateName: '' }
    await prisma.stateChange.create({ data: { ...record, ...move } })
  }
  const [hold] = (await admin.query('{ holds { nodes { id } } }')).holds.nodes

  const draft = `{ key: "new", kind: "filters.alliance", config: { ids: ["${HOME.id}"] } }`
  for (const path of [
    ...['users', 'characters', 'organizations', 'states', 'groups', 'permissions'].map(
      (name) => `${name}(…)`,
    ),
    ...['holds', 'membershipChanges', 'auditLog', 'notifications'].map((name) => `${name}(…)`),
    ...['gracePeriods', 'smartGroupRuns', 'stateChanges', 'serviceAccountChanges'].map(
      (name) => `${name}(…)`,
    ),
    'groupRequests(…)',
    'altRemovalRequests(…)',
    ...['stateChanges(…)', 'serviceAccountChanges(…)'].map((list) => `me { ${list}`),
    ...['entries(…)', 'removals(…)'].map((list) => `hold(id: ${hold.id}) { ${list}`),
    ...[
      'members(…)',
      'gracePeriods(…)',
      'runs(…)',
      'audit(…)',
      'audit(…, of: EVERYONE, outcomes: [FAIL])',
    ].map((list) => `smartGroup(id: ${fleet.id}) { ${list}`),
    'state(id: 1) { users(…)',
    'service(id: "wiki") { accounts(…)',
    `preview(…, smartGroup: { isAuto: true, filterIds: ["new"] }, filters: [${draft}]) { changes`,
    `forecast { deleteGroup(…, input: { id: ${held[0].id} }) { changes`,
  ])
    await expectWalkable(admin, path)

  for (const { id } of (await admin.query('{ groupRequests { nodes { id } } }')).groupRequests.nodes)
    await admin.mutate('rejectGroupRequest', { id })
  await expectWalkable(admin, `group(id: ${scouts.id}) { decisions(…)`)
  await expectWalkable(admin, 'groupRequestDecisions(…)')

  const period = 'query ($since: DateTime) { stateChanges(since: $since) { totalCount } }'
  for (const since of ['0001-01-01T00:00:00Z', '9999-12-31T23:59:59Z'])
    expect(await admin.errorCodes(period, { since })).toEqual([])
  for (const since of ['0001-01-01T00:00:00+03:00', '9999-12-31T23:59:59-03:00'])
    expect((await admin.request(period, { since })).errors[0].message).toContain('the years 1 to 9999')

  for (const list of ['users', 'characters']) {
    const { query } = createPageReader(admin, `${list}(…)`)
    for (const size of [{ first: 1001 }, { last: 1001 }, { first: -1 }, { last: -1 }, { first: 1, last: 1 }])
      expect(await admin.errorCodes(query, size)).toEqual(['invalid_page_size'])
    for (const cursor of [{ after: 'nonsense' }, { before: 'nonsense' }])
      expect(await admin.errorCodes(query, cursor)).toEqual(['invalid_cursor'])
  }
})

test('a walk backwards through a preview is evaluated once, and shows nothing of an earlier preview', async () => {
  const server = await startEngine()
  await server.community.users({ ada: [], bo: [], cy: [] })
  const gate = await server.gate('Door')
  const draft = `{ isAuto: true, requiresMain: false, filterIds: [${gate.id}] }`
  const { read } = createPageReader(server.admin, `preview(…, smartGroup: ${draft}) { changes`)
  const { edges } = await read()

  gate.failing.add('bo')
  const { pageInfo } = await read({ last: 1 })
  gate.calls.length = 0

  expect(await read({ last: 5, before: pageInfo.startCursor })).toMatchObject({
    totalCount: 2,
    edges: [edges[0]],
  })
  expect(gate.calls).toEqual([])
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
