import {
  defineEvent,
  defineMutation,
  defineQuery,
  defineUserField,
  ref,
  z,
  type Plugin,
} from '@muster-auth/sdk'
import { printType } from 'graphql'
import { expect, test, vi } from 'vitest'
import { createSchema } from '../../server/muster.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'
import { subscribe } from '../support/subscriptions.ts'

const open = { description: 'For a test.', guard: 'public' } as const
const point = z.object({ x: z.int(), label: z.string().optional() }).meta({ title: 'Point' })
const everything = z.object({
  text: z.string(),
  count: z.int().default(3),
  ratio: z.number(),
  flag: z.boolean(),
  when: z.date(),
  day: z.iso.date(),
  colour: z.enum(['RED', 'GREEN']),
  size: z.enum(['x-large', 'true']),
  note: z.string().nullable(),
  gaps: z.array(z.int().nullable()),
  points: z.array(point),
  origin: point.optional(),
  who: ref.user(),
  friends: z.array(ref.user()),
  group: ref.group(),
  extra: z.record(z.string(), z.int()),
  either: z.union([z.string(), z.int()]),
  anything: z.unknown(),
})
const echo = { ...open, input: everything, output: everything, resolve: (input) => input }
const serve = (plugin: Omit<Plugin, 'id'>) =>
  startServer({ config: { plugins: [{ id: 'acme', ...plugin }] } })

test('zod schemas become GraphQL types', () => {
  const schema = createSchema([{ id: 'acme', queries: [{ name: 'echo', ...echo }] }])

  expect(printType(schema.getType('Echo')!)).toBe(`"""A value of a plugin."""
type Echo {
  anything: JSON
  colour: EchoColour!
  count: Int!
  day: String!
  either: JSON!
  extra: JSON!
  flag: Boolean!
  friends: [User!]!
  gaps: [Int]!
  group: ID!
  note: String
  origin: Point
  points: [Point!]!
  ratio: Float!
  size: String!
  text: String!
  when: DateTime!
  who: User!
}`)
})

test('values of every type reach a query or mutation and come back, and null stands for "left out"', async () => {
  const { admin } = await serve({
    queries: [
      { name: 'echo', ...echo },
      { name: 'nothing', ...open, output: z.string().optional(), resolve() {} },
    ],
    mutations: [
      { name: 'repeat', ...echo },
      { name: 'ping', ...open, input: z.object({}), output: z.object({}), resolve: () => ({}) },
    ],
  })
  const given = `text: "a", count: null, ratio: 0.5, flag: false, when: "2027-01-31T20:00:00+02:00", day: "2027-01-31",
    colour: RED, size: "x-large", note: null, gaps: [1, null], points: [{ x: 1, label: null }], origin: null, who: "1",
    friends: ["1", "1"], group: "1", extra: { a: 1 }, either: 7, anything: { deep: [null] }`
  const fields = `{ text count ratio flag when day colour size note gaps points { x label } origin { x }
    who { username } friends { username } group extra either anything }`
  const expected = {
    text: 'a',
    count: 3,
    ratio: 0.5,
    flag: false,
    when: '2027-01-31T18:00:00.000Z',
    day: '2027-01-31',
    colour: 'RED',
    size: 'x-large',
    note: null,
    gaps: [1, null],
    points: [{ x: 1, label: null }],
    origin: null,
    who: { username: 'root' },
    friends: [{ username: 'root' }, { username: 'root' }],
    group: '1',
    extra: { a: 1 },
    either: 7,
    anything: { deep: [null] },
  }

  await admin.mutate('createGroup', { name: 'Fleet' })
  expect(await admin.query(`{ echo(${given}) ${fields} nothing }`)).toEqual({ echo: expected, nothing: null })
  expect(await admin.query(`mutation { repeat(input: { ${given} }) ${fields} }`)).toEqual({
    repeat: expected,
  })
  expect(await admin.attempt('ping')).toEqual({ errors: [] })
})

test('bad input and refusals, by any copy of the SDK, are data, and other errors are hidden', async () => {
  const copy = await import(`${new URL('../../sdk/src/refusal.ts', import.meta.url).href}?copy`)
  const crash = (): never => {
    throw new Error('the password is sesame')
  }
  const operation = {
    ...open,
    input: z.object({ word: z.string().min(1) }),
    output: z.object({ done: z.boolean() }),
    resolve({ word }): never {
      if (word === 'refuse') throw new copy.Refusal({ field: 'word', code: 'rude', message: 'No.' })
      return crash()
    },
  }
  const { admin, logs } = await serve({
    queries: [defineQuery({ name: 'ask', ...operation })],
    mutations: [defineMutation({ name: 'say', ...operation })],
    userFields: [defineUserField({ ...open, name: 'mood', output: z.string(), resolve: crash })],
  })

  expect(await admin.attempt('say', { word: 'refuse' }, 'done')).toEqual({
    done: null,
    errors: [{ field: 'word', code: 'rude', message: 'No.' }],
  })
  expect((await admin.attempt('say', { word: '' })).errors).toMatchObject([{ field: 'word', code: 'blank' }])
  expect(await admin.errorCodes('{ ask(word: "refuse") { done } }')).toEqual(['rude'])
  const { errors } = await admin.request('{ ask(word: "crash") { done } }')
  expect(errors).toMatchObject([{ extensions: { code: 'internal_error' } }])
  expect(JSON.stringify(errors)).not.toContain('sesame')
  await admin.request('mutation { say(input: { word: "crash" }) { done } }')
  await admin.request('{ me { mood } }')
  expect(logs.filter(({ level }) => level === 'error')).toMatchObject(
    [['ask'], ['say'], ['me', 'mood']].map((path) => ({
      path,
      plugin: 'acme',
      err: { message: 'the password is sesame' },
    })),
  )
})

test('aliases cannot repeat a mutation that is an attempt', async () => {
  const operation = { ...open, output: z.object({}), resolve: vi.fn(() => ({})) }
  const { admin } = await serve({
    mutations: [
      defineMutation({ name: 'guess', isAttempt: true, ...operation }),
      defineMutation({ name: 'wave', ...operation }),
    ],
  })
  const twice = (name: string) => `mutation { a: ${name} { __typename } b: ${name} { __typename } }`

  expect(await admin.errorCodes(twice('guess'))).toEqual(['too_many_attempts'])
  expect(operation.resolve).not.toHaveBeenCalled()
  expect(await admin.errorCodes(twice('wave'))).toEqual([])
  expect(await admin.errorCodes('mutation { guess { __typename } }')).toEqual([])
})

test('a user field is answered in one call, and shown only to its user and to those whom its guard admits', async () => {
  const resolve = vi.fn(
    (ids: readonly string[]) => new Map(ids.filter((id) => id !== '1').map((id) => [id, +id])),
  )
  const field = { description: 'For a test.', output: z.int(), resolve }
  const server = await serve({
    userFields: [
      defineUserField({ name: 'karma', ...field }),
      defineUserField({ name: 'rank', guard: {}, ...field }),
    ],
    queries: [{ name: 'founder', ...open, output: ref.user(), resolve: () => '1' }],
  })
  await createCommunityBuilder(server).user('ada')
  const ada = await server.as('ada')

  expect((await server.admin.query('{ users { nodes { karma } } }')).users.nodes).toEqual([
    { karma: null },
    { karma: 2 },
  ])
  expect(resolve).toHaveBeenCalledOnce()
  expect(await ada.query('{ me { karma } founder { rank } }')).toEqual({
    me: { karma: 2 },
    founder: { rank: null },
  })
  expect(await ada.errorCodes('{ founder { karma } }')).toEqual(['forbidden'])
  expect(await ada.errorCodes('{ founder { email } }')).toEqual(['forbidden'])
  expect(await server.anonymous().errorCodes('{ founder { rank } }')).toEqual(['unauthenticated'])
})

test("a subscription streams a plugin's events: one's own, or everyone's past its guard", async () => {
  const vouched = defineEvent({
    name: 'vouched',
    data: z.object({ by: ref.user(), weight: z.int().default(1) }),
  })
  const server = await serve({
    events: [vouched],
    subscriptions: [
      { name: 'vouched', description: 'For a test.', event: vouched, guard: { mainCharacter: true } },
    ],
    mutations: [
      defineMutation({
        name: 'vouch',
        ...open,
        input: z.object({ userId: ref.user() }),
        output: z.object({}),
        resolve: ({ userId }, { emit, caller }) =>
          emit(vouched, userId, { by: caller!.userId }).then(() => ({})),
      }),
    ],
  })
  const community = createCommunityBuilder(server)
  const [pilot, guest] = [await community.user('pilot', ['home']), await community.user('guest')]
  const watch = async (name) =>
    subscribe(await server.as(name), 'vouched { user { id } by { username } weight }')
  const [all, own] = [await watch('pilot'), await watch('guest')]

  for (const { id } of [pilot, guest]) await server.admin.mutate('vouch', { userId: id })

  const about = ({ id }) => ({ user: { id }, by: { username: 'root' }, weight: 1 })
  expect(await all.take(2)).toEqual([about(pilot), about(guest)])
  expect(await own.take(1)).toEqual([about(guest)])
})

const query = (name: string, output: z.ZodType = z.string()) => ({ name, ...open, output, resolve: () => '' })
const titled = (title: string, key = 'a') => z.object({ [key]: z.string() }).meta({ title })
const stream = (name: string, shape = {}) => ({
  name,
  description: '',
  event: { name: 'e', data: z.object(shape) },
})

test.each<[string, any]>([
  ['me', { queries: [query('me')] }],
  ['Mutation.login', { mutations: [query('login', z.object({}))] }],
  ['membershipChanged', { subscriptions: [stream('membershipChanged')] }],
  ['email', { userFields: [query('email')] }],
  ['Group', { queries: [query('mine', titled('Group'))] }],
  ['Twin', { queries: [query('one', titled('Twin')), query('two', titled('Twin', 'b'))] }],
  ['errors', { mutations: [query('act', z.object({ errors: z.int() }))] }],
  ['user', { subscriptions: [stream('happened', { user: z.string() })] }],
  ['first-name', { queries: [query('mine', titled('Mine', 'first-name'))] }],
  ['__secret', { queries: [query('mine', titled('Mine', '__secret'))] }],
])('the name %s does not fit, and the error names the plugin', (name, parts) => {
  expect(() => createSchema([{ id: 'before' }, { id: 'acme', ...parts }, { id: 'after' }])).toThrow(
    new RegExp(`^The plugin "acme" does not fit.*${name}`, 's'),
  )
})

test('a plugin that clashes with the server or with another plugin stops the start', async () => {
  await expect(serve({ queries: [query('me')] })).rejects.toThrow('The plugin "acme" does not fit')
  await expect(serve({ events: [{ name: 'user_created', data: z.object({}) }] })).rejects.toThrow(
    'The plugin "acme" declares the event "user_created", and so does Muster.',
  )
  await expect(serve({ subscriptions: [stream('placeholderEmailReplaced')] })).rejects.toThrow(
    'and so does the plugin "skip-email"',
  )
})
