import {
  defineFilter,
  defineMutation,
  definePagedQuery,
  definePlugin,
  defineQuery,
  defineRoute,
  defineUserField,
  z,
} from '@muster-auth/sdk'

const field = { name: 'field', description: '' }
const output = z.object({ kind: z.enum(['A', 'B']), list: z.array(z.enum(['C'])).optional() })

const queries = [
  defineQuery({ ...field, guard: {}, output: z.string(), resolve: (_input, { caller }) => caller.username }),
  defineQuery({ ...field, guard: 'public', output, resolve: async () => ({ kind: 'A', list: ['C'] }) }),
  defineQuery({ ...field, guard: 'public', output: z.enum(['A', 'B']), resolve: async () => 'A' }),
  defineQuery({
    ...field,
    guard: 'public',
    output: z.string(),
    // @ts-expect-error -- anyone may call it, so there may be no caller
    resolve: (_input, { caller }) => caller.username,
  }),
  defineQuery({
    ...field,
    guard: {},
    output: z.array(output),
    resolve: (_input, { sql }) => sql`TABLE kinds`,
  }),
  // @ts-expect-error -- the value is not in the enum
  defineQuery({ ...field, guard: {}, output, resolve: async () => ({ kind: 'Z' }) }),
  defineQuery({
    ...field,
    // @ts-expect-error -- the condition is misspelt
    guard: { mainCharacter: true, permision: 'a.b' },
    output: z.string(),
    resolve: () => '',
  }),
]

const mutations = [
  defineMutation({ ...field, guard: { permission: 'a.b' }, output, resolve: async () => ({ kind: 'A' }) }),
  defineMutation({
    ...field,
    guard: {},
    output,
    resolve: (_input, { caller, transaction }) =>
      transaction(async () => ({ kind: caller.can('a.b') ? 'A' : 'B' })),
  }),
]

const pagedQueries = [
  definePagedQuery({
    ...field,
    guard: {},
    input: z.object({ from: z.int() }),
    node: output.extend({ id: z.int() }),
    key: 'id',
    resolve: async ({ from, after = from }) => [{ id: after + 1, kind: 'A' }],
    count: ({ from }, { caller }) => from + caller.username.length,
  }),
  // @ts-expect-error -- the node has no such key
  definePagedQuery({ ...field, guard: {}, node: output, key: 'id', resolve: () => [], count: () => 0 }),
]

const userFields = [
  defineUserField({
    ...field,
    output,
    resolve: async (ids) => new Map(ids.map((id) => [id, { kind: 'A' }])),
  }),
  defineUserField({
    ...field,
    visibleTo: {},
    input: z.object({ days: z.int() }),
    output: z.int(),
    resolve: (ids, { caller }, { days }) => new Map(ids.map((id) => [id, id === caller.userId ? days : 0])),
  }),
]

const routes = [
  defineRoute({
    name: 'own',
    path: '/',
    guard: {},
    handle: (_request, { caller }) => new Response(caller.username),
  }),
  defineRoute({
    name: 'open',
    path: '/',
    guard: 'public',
    // @ts-expect-error -- anyone may open it, so there may be no caller
    handle: (_request, { caller }) => new Response(caller.username),
  }),
]

const filter = { id: 'filter', description: '', config: z.object({}), needs: [] }
const filters = [
  defineFilter({
    ...filter,
    title: 'Titled',
    auditFilter: (users) => new Map(users.map(({ id }) => [id, { check: true }])),
  }),
  // @ts-expect-error -- it has no label
  defineFilter({ ...filter, auditFilter: () => new Map() }),
]

definePlugin({ id: 'acme', queries, pagedQueries, mutations, userFields, routes, filters })
