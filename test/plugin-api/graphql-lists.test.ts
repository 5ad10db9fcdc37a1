import {
  defineMutation,
  definePagedQuery,
  definePlugin,
  defineQuery,
  defineRoute,
  defineUserField,
  entity,
  ref,
  z,
} from '@muster-auth/sdk'
import { buildSchema, type GraphQLObjectType } from 'graphql'
import { expect, test } from 'vitest'
import { createSchema } from '../../server/muster.ts'
import { RESERVED_NAMES } from '../../server/plugin-api/graphql/reserved-names.ts'
import { readStored } from '../releases/archive.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const open = { description: '', guard: {} }
const calls: unknown[] = []

const plugin = definePlugin({
  id: 'acme',
  pagedQueries: [
    definePagedQuery({
      ...open,
      name: 'numbers',
      input: z.object({ upTo: z.int() }),
      node: z.object({ value: z.int() }),
      key: 'value',
      resolve: ({ upTo, after = 0, limit }) =>
        Array.from({ length: Math.min(limit, upTo - after) }, (_, index) => ({ value: after + index + 1 })),
      count: ({ upTo }) => upTo,
    }),
  ],
  queries: [
    defineQuery({
      ...open,
      name: 'echo',
      input: z.object({ groupId: z.string(), characterIds: z.array(z.string()) }),
      output: z.object({
        group: entity.group(),
        characters: z.array(entity.character()),
        groupId: ref.group(),
      }),
      resolve: ({ groupId, characterIds }) => ({ group: groupId, characters: characterIds, groupId }),
    }),
  ],
  mutations: [
    defineMutation({
      ...open,
      name: 'assign',
      input: z.object({ seats: z.array(z.object({ userId: ref.user(), groupId: ref.group().optional() })) }),
      output: z.object({}),
      resolve: () => ({}),
    }),
  ],
  userFields: [
    defineUserField({
      name: 'times',
      description: '',
      visibleTo: {},
      input: z.object({ factor: z.int().min(1) }),
      output: z.int(),
      resolve(ids, _context, { factor }) {
        calls.push([factor, ids])
        return new Map(ids.map((id) => [id, Number(id) * factor]))
      },
    }),
  ],
  routes: [defineRoute({ name: 'bare', path: '/', handle: () => new Response() })],
})

test("a plugin's list is paged, and counts towards the limits", async () => {
  const { admin, logs } = await startServer({
    config: { plugins: [plugin], limits: { queryCost: 500 }, logLevel: 'warn' },
  })
  const query = `query ($first: Int, $after: String) { numbers(upTo: 3, first: $first, after: $after) {
    totalCount nodes { value } pageInfo { hasNextPage endCursor } } }`

  const { numbers } = await admin.query(query, { first: 2 })
  expect(numbers).toMatchObject({
    totalCount: 3,
    nodes: [{ value: 1 }, { value: 2 }],
    pageInfo: { hasNextPage: true },
  })
  expect((await admin.query(query, { first: 2, after: numbers.pageInfo.endCursor })).numbers).toMatchObject({
    nodes: [{ value: 3 }],
    pageInfo: { hasNextPage: false },
  })
  expect(await admin.errorCodes(query, { first: 2, after: btoa('"text"') })).toEqual(['invalid_cursor'])
  expect(await admin.errorCodes(query, { first: 1001 })).toEqual(['invalid_page_size'])
  expect((await admin.request(query, { first: 400 })).errors[0].message).toContain('limits.queryCost')
  expect(logs.map(({ msg }) => msg)).toContainEqual(expect.stringContaining('The route "bare" has no guard'))
})

test("fields take arguments and checked references, and return the server's own objects", async () => {
  const server = await startServer({ config: { plugins: [plugin] } })
  const { admin } = server
  const community = createCommunityBuilder(server)
  const [ada, group] = [await community.user('ada', ['home']), await community.group('Fleet')]

  const { data, errors } = await admin.request(
    '{ users { nodes { a: times(factor: 2) b: times(factor: 3) c: times(factor: 0) } } }',
  )
  expect(data.users.nodes).toEqual([
    { a: 2, b: 3, c: null },
    { a: 4, b: 6, c: null },
  ])
  expect(errors[0].extensions.code).toBe('invalid')
  expect(calls).toEqual([
    [2, ['1', '2']],
    [3, ['1', '2']],
  ])

  const echo = (groupId: string, fields: string) =>
    `{ echo(groupId: "${groupId}", characterIds: ["5", "${ada.characterIds[0]}"]) { ${fields} } }`
  expect(
    (
      await admin.query(
        echo(group.id, 'groupId group { name } characters { name corporation { id } owner { username } }'),
      )
    ).echo,
  ).toMatchObject({
    groupId: group.id,
    group: { name: 'Fleet' },
    characters: [{ name: 'ada 1', owner: { username: 'ada' } }],
  })
  expect(await admin.query(echo('999', 'group { name }'))).toEqual({ echo: { group: null } })
  expect(
    await (await server.as('ada')).errorCodes(echo(group.id, 'group { members { totalCount } }')),
  ).toEqual(['forbidden'])

  const assign = async (seat: object) =>
    (await admin.attempt('assign', { seats: [{ userId: ada.id }, seat] })).errors
  expect(await assign({ userId: ada.id, groupId: group.id })).toEqual([])
  expect(await assign({ userId: ada.id, groupId: '999' })).toEqual([
    { field: 'seats.1.groupId', code: 'not_found', message: 'There is no group 999.' },
  ])
  expect(await assign({ userId: '99999999999' })).toMatchObject([{ code: 'not_found' }])
})

test('a schema that becomes JSON is warned of, unless JSON was meant', () => {
  const union = z.union([z.string(), z.int()])
  const output = z.object({
    union,
    big: z.bigint(),
    record: z.record(z.string(), z.int()),
    any: z.unknown(),
    meant: union.meta({ json: true }),
  })
  const { warnings } = createSchema([
    { id: 'acme', queries: [{ ...open, name: 'odd', output, resolve: () => ({}) }] },
  ])
  expect(warnings.map((warning) => /: (\w+) has the type JSON/.exec(warning)?.[1])).toEqual([
    'OddUnion',
    'OddBig',
    'OddRecord',
  ])
})

test('the reserved names are those of release 0.1.0', () => {
  const released = buildSchema(readStored('0.1.0', 'schema.graphql'))
  const fields = ['Query', 'Mutation', 'Subscription', 'User'].flatMap((type) =>
    Object.keys((released.getType(type) as GraphQLObjectType).getFields()).map((field) => `${type}.${field}`),
  )
  expect(RESERVED_NAMES).toEqual(
    new Set([...Object.keys(released.getTypeMap()).filter((name) => !name.startsWith('__')), ...fields]),
  )
})

test("a plugin keeps every name that the server has taken since, and the server's fields get a prefix", async () => {
  const own = createSchema([])
  const isNew = (name: string) => !RESERVED_NAMES.has(name) && !name.startsWith('__')
  const listNew = (type: string) =>
    Object.keys((own.getType(type) as GraphQLObjectType).getFields()).filter((name) =>
      isNew(`${type}.${name}`),
    )
  const output = z.object({ mine: z.string() })
  const mine = (name: string) => ({ ...open, name, output, resolve: () => ({ mine: name }) })
  const newTypes = Object.keys(own.getTypeMap()).filter(
    (name) => isNew(name) && !/(Input|Payload)$/.test(name),
  )
  const squatter = definePlugin({
    id: 'squatter',
    queries: [
      ...listNew('Query').map((name) => ({ ...mine(name), output: output.meta({ title: 'Mine' }) })),
      ...newTypes.map((title) => ({ ...mine(`get${title}`), output: output.meta({ title }) })),
    ],
    mutations: listNew('Mutation').map((name) => ({ ...mine(name), input: z.object({ note: z.string() }) })),
    userFields: listNew('User').map((name) => ({
      ...open,
      name,
      output: z.string(),
      resolve: () => new Map([['1', name]]),
    })),
  })
  const { admin, app, logs } = await startServer({ config: { plugins: [squatter], logLevel: 'warn' } })

  for (const name of listNew('Query'))
    expect(await admin.query(`{ ${name} { mine } }`)).toEqual({ [name]: { mine: name } })
  for (const name of listNew('User'))
    expect(await admin.query(`{ me { ${name} } }`)).toEqual({ me: { [name]: name } })
  for (const name of listNew('Mutation'))
    expect((await admin.mutate(name, { note: '' }, 'mine')).mine).toBe(name)
  expect(await admin.query(`{ get${newTypes[0]} { __typename } }`)).toEqual({
    [`get${newTypes[0]}`]: { __typename: newTypes[0] },
  })
  expect(await app.db.prisma.auditLogEntry.count({ where: { action: listNew('Mutation')[0]! } })).toBe(1)

  const { me } = await admin.query('{ me { musterNodeId } }')
  expect(
    await admin.query(
      `{ musterNode(nodeId: "${me.musterNodeId}") { ... on MusterNode { musterNodeId } ... on User { username } } }`,
    ),
  ).toEqual({
    musterNode: { ...me, username: 'root' },
  })
  expect(logs.map(({ msg }) => msg)).toContainEqual(
    expect.stringContaining('Query.node, which Muster now uses too'),
  )
})
