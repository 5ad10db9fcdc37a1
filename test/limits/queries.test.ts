import { glob, readFile } from 'node:fs/promises'
import { range } from 'es-toolkit'
import { getIntrospectionQuery, Kind, parse } from 'graphql'
import { expect, test } from 'vitest'
import { parseConfig } from '../../server/config.ts'
import { DEMO_QUERIES } from '../../server/demo/queries.ts'
import { createSchema } from '../../server/muster.ts'
import { countAttempts, collectFragments, measureOperation } from '../../server/platform/limits/measure.ts'
import { packageRoot } from '../../server/platform/package-root.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { getErrorPerTransport, getSocketError, post } from './support.ts'

const { limits } = parseConfig({})
const nested = (open: string, times: number, inner: string) =>
  `${open.repeat(times)} ${inner} ${'}'.repeat(times)}`
const aliased = (times: number, field: string) =>
  range(times)
    .map((n) => `a${n}: ${field}`)
    .join(' ')

/** Written out, the last fragment stands 2 ** levels times. */
const doubling = (levels: number, last: string) =>
  range(levels)
    .map((n) => `fragment F${n} on User { ...F${n + 1} ...F${n + 1} }`)
    .join(' ') + `fragment F${levels} on User { ${last} }`

const GRID = `{ smartGroup(id: "1") { audit(of: EVERYONE, first: 1000) { totalCount pageInfo { hasNextPage endCursor } nodes {
  user { id username state { name } mainCharacter { name corporation { name } alliance { name } } }
  isMember outcome filters { filter { id name } outcome message parts { filter { id name } outcome message } } } } } }`

const listed = (times: number) => `${'['.repeat(times)}${']'.repeat(times)}`
const buildPreview = (config: string) =>
  `{ preview(filters: [{ key: "a", kind: "filters.alliance", config: ${config} }]) { errors { code } } }`

const MEMBERS = 'groups(first: 1000) { nodes { members(first: $n) { nodes { id } } } }'

test('the defaults leave room above the manual, the demo, introspection and an audit grid', async () => {
  const schema = createSchema()
  const queries = [...DEMO_QUERIES, GRID, getIntrospectionQuery({ inputValueDeprecation: true, oneOf: true })]
  for await (const page of glob(`${packageRoot}/docs/*.md`)) {
    queries.push(
      ...(await readFile(page, 'utf8')).matchAll(/```graphql\n([^`]+)```/g).map(([, query]) => query!),
    )
  }
  expect(queries.length).toBeGreaterThan(20)
  for (const query of queries) {
    const document = parse(query, { maxTokens: limits.queryTokens / 10 })
    for (const definition of document.definitions.filter((each) => each.kind === Kind.OPERATION_DEFINITION)) {
      const operation = { schema, definition, fragments: collectFragments(document) }
      const { depth, aliases, cost, largestPage } = measureOperation(operation, {}, 100)
      expect(depth, query).toBeLessThanOrEqual(limits.queryDepth - 5)
      expect(aliases, query).toBeLessThan(limits.queryAliases / 10)
      expect(cost, query).toBeLessThan(limits.queryCost / 4)
      expect(largestPage, query).toBeLessThanOrEqual(limits.pageSize)
      expect(countAttempts(operation), query).toBeLessThanOrEqual(limits.attemptsPerRequest)
    }
  }
})

test('too large a query is refused by name over HTTP, SSE and a WebSocket, and nothing of it runs', async () => {
  const server = await startServer()
  const login = 'login(input: { identifier: "root", password: "guess" }) { errors { code } }'
  const cases: [setting: string, code: string, query: string, variables?: object][] = [
    ['queryTokens', 'query_too_long', `{ ${'__typename '.repeat(10_000)} }`],
    [
      'queryDepth',
      'query_too_deep',
      `{ me { ${nested('mainCharacter { owner {', 10, 'id')} ${'}'.repeat(10)} } }`,
    ],
    ['queryDepth', 'query_too_deep', `{ __type(name: "User") { ${nested('ofType {', 19, 'name')} } }`],
    ['queryDepth', 'query_too_deep', `{ me(id: ${'['.repeat(9000)}) }`],
    ['valueDepth', 'value_too_deep', buildPreview(listed(49))],
    [
      'valueDepth',
      'value_too_deep',
      `query ($c: JSON!) ${buildPreview('$c')}`,
      { c: JSON.parse(listed(51)) },
    ],
    [
      'valueDepth',
      'value_too_deep',
      `query ($c: JSON!) ${buildPreview('$c')}`,
      { c: JSON.parse(listed(2000)) },
    ],
    ['queryAliases', 'too_many_aliases', `{ ${aliased(201, '__typename')} }`],
    ['queryAliases', 'too_many_aliases', `{ me { ...F0 } } ${doubling(8, 'a: id')}`],
    ['queryCost', 'query_too_costly', `{ users(first: 0) { nodes { ...F0 } } } ${doubling(200, 'id')}`],
    ['queryCost', 'query_too_costly', `query ($n: Int) { ${MEMBERS} }`, { n: 1000 }],
    ['queryCost', 'query_too_costly', `query ($n: Int = 1000) { ${MEMBERS} }`],
    [
      'argumentBytes',
      'arguments_too_large',
      `query ($s: String) { ${aliased(100, 'groups(search: $s) { totalCount }')} }`,
      { s: 'x'.repeat(900_000) },
    ],
    [
      'argumentBytes',
      'arguments_too_large',
      `query ($id: ID! = "${'1'.repeat(5000)}") { users(first: 1000) { nodes { filterAudit(filterId: $id) { check } } } }`,
    ],
    [
      'argumentBytes',
      'arguments_too_large',
      `{ me { ...F0 } } ${doubling(10, `filterAudit(filterId: "${'1'.repeat(5000)}") { check }`)}`,
    ],
    ...[
      aliased(21, 'health { name }'),
      aliased(21, 'preview { errors { code } }'),
      `forecast { ${aliased(21, 'deleteUser(input: { userId: "1" }) { userCount }')} }`,
      'groups(first: 21) { nodes { smartGroup { audit(outcomes: [FAIL]) { totalCount } } } }',
    ].map((fields): [string, string, string] => [
      'expensiveFields',
      'too_many_expensive_fields',
      `{ ${fields} }`,
    ]),
    ['aliasLength', 'too_long', `{ __schema { types { ${'a'.repeat(201)}: name } } }`],
    ['pageSize', 'invalid_page_size', 'query ($n: Int) { users(first: $n) { totalCount } }', { n: 1001 }],
    [
      'attemptsPerRequest',
      'too_many_attempts',
      `mutation { ${login} ...M } fragment M on Mutation { b: ${login} }`,
    ],
    ['queryAliases', 'too_many_aliases', `subscription { membershipChanged { ${aliased(201, 'joined')} } }`],
  ]
  // That a query has passed with other variables, or beside another operation, counts for nothing.
  await server.admin.query(`query ($n: Int) { ${MEMBERS} }`, { n: 100 })
  await server.admin.query(`query ($c: JSON!) ${buildPreview('$c')}`, { c: JSON.parse(listed(50)) })
  await server.admin.query(buildPreview(listed(48)))
  await server.admin.query(`query ($s: String) { ${aliased(100, 'groups(search: $s) { totalCount }')} }`, {
    s: 'x',
  })
  await server.admin.query('{ groups { nodes { smartGroup { audit { totalCount } } } } }')
  const both = `query Small { __typename } query Large { ${aliased(201, '__typename')} }`
  const getStatus = async (operationName: string) =>
    (await post(server.admin, JSON.stringify({ query: both, operationName }))).status
  expect([await getStatus('Small'), await getStatus('Large')]).toEqual([200, 400])

  for (const [name, code, query, variables] of cases) {
    const [first, ...others] = await getErrorPerTransport(server.admin, query, variables)
    const [setting, limit] = [`limits.${name}`, limits[name]]
    expect(first, name).toMatchObject({
      message: expect.stringContaining(`the limit is ${limit} (${setting})`),
      extensions: { code, setting, limit },
    })
    expect(others, name).toEqual([first, first])
  }
  expect((await post(server.admin, JSON.stringify([{ query: `mutation { ${login} }` }]))).status).toBe(400)
  expect(await server.admin.errorCodes('{ me { ...A } } fragment A on User { ...A nonsense }')).toEqual([
    'GRAPHQL_VALIDATION_FAILED',
  ])
  expect(await getErrorPerTransport(server.admin, `{ me { ${'id '.repeat(1000)} } }`)).toMatchObject(
    range(3).map(() => ({ message: expect.stringContaining('repeats the same fields') })),
  )
  const [plain, , socket] = await getErrorPerTransport(
    server.admin,
    'query ($n: Int) { users(first: $n) { totalCount } }',
    { n: 'x' },
  )
  expect(plain.message).toContain('"$n" has invalid value')
  expect(socket).toEqual(plain)
  expect(await getErrorPerTransport(server.admin, '{ me {')).toMatchObject(
    range(3).map(() => ({
      locations: [{ line: 1, column: 7 }],
      extensions: { code: 'GRAPHQL_PARSE_FAILED' },
    })),
  )
  const getLocations = async (lines: number) =>
    (await server.admin.request(`${'\n'.repeat(lines)}{ nonsense }`)).errors[0].locations
  expect([await getLocations(9000), await getLocations(10_000)]).toEqual([
    [{ line: 9001, column: 3 }],
    undefined,
  ])
  expect(await server.app.db.prisma.throttle.count()).toBe(0)
  expect(await getErrorPerTransport(server.admin, `{ ${aliased(200, '__typename')} }`)).toEqual([
    undefined,
    undefined,
    undefined,
  ])
  expect(server.logs.filter(({ level }) => level === 'error' || level >= 50)).toEqual([])
})

test('the sizes of bodies, pages, passwords and expressions follow their settings', async () => {
  const server = await startServer({
    config: {
      extractors: ['bearer', 'basic'],
      limits: { bodyBytes: 2000, pageSize: 1, passwordLength: 20, expressionDepth: 2 },
    },
  })
  const { admin } = server
  const community = createCommunityBuilder(server)

  const query = `{ __typename } #${'x'.repeat(2000)}`
  const [plain, streamed, socket] = await getErrorPerTransport(admin, query)
  expect(plain.extensions).toEqual({ code: 'body_too_large', setting: 'limits.bodyBytes', limit: 2000 })
  expect(streamed).toEqual(plain)
  expect(socket).toEqual({ code: 1009, reason: `body_too_large: ${plain.message}` })
  // Neither of these declares its length, and the second never ends.
  expect((await post(admin, new Blob(['{"query": "{ __typename }"}']).stream())).status).toBe(200)
  const endless = new ReadableStream({ start: (body) => body.enqueue(Buffer.alloc(2001, ' ')) })
  expect((await post(admin, endless)).status).toBe(413)
  expect(await getSocketError(admin, { query: '{ __typename }' })).toBeUndefined()

  const [longest, tooLong] = ['a phrase of 20 signs', 'a phrase of 21 signs!']
  const ada = await community.user('ada', [], { password: longest })
  expect((await admin.query('{ users { nodes { id } } }')).users.nodes).toHaveLength(1)
  expect(await admin.errorCodes('{ users(first: 2) { totalCount } }')).toEqual(['invalid_page_size'])

  const refused = [{ code: 'too_long', message: expect.stringContaining('20 (limits.passwordLength)') }]
  const logIn = (password: string) => server.anonymous().attempt('login', { identifier: 'ada', password })
  expect((await logIn(longest)).errors).toEqual([])
  expect((await logIn(tooLong)).errors).toMatchObject(refused)
  expect(
    (await admin.attempt('setUserPassword', { userId: ada.id, password: tooLong })).errors,
  ).toMatchObject(refused)

  // A wrong password in a header is checked once, and not again for each mutation.
  const guesser = server.anonymous()
  guesser.headers.authorization = `Basic ${btoa('ada:wrong')}`
  await guesser.query(`mutation { ${aliased(5, 'logout { errors { code } }')} }`)
  expect(await server.app.db.query('SELECT max(attempts) FROM throttles')).toEqual([{ max: 1 }])

  const over = ({ id }) => ({ operator: 'all', terms: [id] })
  const leaf = await community.filter('alliance', { ids: ['99000001'] })
  const [inner, spare] = [
    await community.filter('expression', over(leaf)),
    await community.filter('expression', over(leaf)),
  ]
  const outer = await community.filter('expression', over(inner))
  const third = { kind: 'filters.expression', name: 'Third', config: over(outer) }
  expect((await admin.attempt('createFilter', third)).errors).toEqual([
    {
      field: 'config',
      code: 'expression_too_deep',
      message: expect.stringContaining('2 (limits.expressionDepth)'),
    },
  ])
  expect(await admin.refusal('updateFilter', { id: inner.id, config: over(spare) })).toBe(
    'expression_too_deep',
  )
})
