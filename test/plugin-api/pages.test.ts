import {
  defineMutation,
  definePage,
  definePlugin,
  defineUserField,
  defineUserPanel,
  entity,
  ref,
  Refusal,
  z,
  type Block,
} from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { checkPlugin } from '../../server/platform/plugins/checks.ts'
import { formatQueryString, parsePageInput } from '../../server/plugin-api/pages/address.ts'
import type { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const PAGE = `query ($id: ID!, $queryString: String, $language: String) {
  pluginPage(id: $id, queryString: $queryString, language: $language) { pluginId title blocks }
}`
const SUNDAY = new Date('2027-01-03T18:00:00Z')

const register = defineMutation({
  name: 'registerApp',
  description: 'For a test.',
  guard: { permission: 'acme.manage' },
  input: z.object({ name: z.string().min(2), ownerId: ref.user(), until: z.date().optional() }),
  output: z.object({
    secret: z.string().meta({ title: 'Secret' }).nullable(),
    kind: z.enum(['web']).meta({ title: 'AppKind' }),
    internal: z.string(),
    redirectTo: z.string(),
  }),
  resolve: ({ name }, { urlFor }) => ({
    secret: 's3cret',
    kind: 'web' as const,
    internal: 'hidden',
    redirectTo: urlFor(detail, { name }),
  }),
})
const ping = defineMutation({
  name: 'ping',
  description: 'For a test.',
  guard: {},
  output: z.object({}),
  resolve: () => ({}),
})

const detail = definePage({
  id: 'detail',
  title: 'Detail',
  guard: { permission: 'acme.manage' },
  isInMenu: false,
  input: z.object({ name: z.string() }),
  render({ name }) {
    if (name === 'gone') throw new Refusal({ code: 'not_found', message: 'There is no such app.' })
    return [{ type: 'text', text: { key: 'App {name}', values: { name } } }]
  },
})

/** A server with a public page that returns whatever the test gives to `draw`. */
async function startWithPages() {
  let blocks: any = []
  const acme = definePlugin({
    id: 'acme',
    permissions: [{ id: 'manage', description: 'Manage apps.' }],
    mutations: [register, ping],
    pages: [
      detail,
      definePage({ id: 'open', title: 'Open', guard: 'public', render: () => blocks }),
      definePage({
        id: 'list',
        title: 'List',
        guard: 'public',
        isInMenu: false,
        input: z.object({ owner: z.string(), text: z.string().max(50).optional(), from: z.int().default(0) }),
        render: () => blocks,
      }),
      definePage({
        id: 'pilots',
        title: 'Pilots',
        guard: { mainCharacter: true },
        order: 1,
        render: () => [],
      }),
    ],
    menuEntries: [{ id: 'open', title: 'Wiki', to: 'https://example.org/' }],
    translations: {
      ru: { Open: 'Открыто', Name: 'Имя', Secret: 'Секрет', 'App {name}': 'Приложение {name}' },
    },
  })
  const server = await startServer({ config: { plugins: [acme] } })
  async function draw(given: unknown, variables = {}, client: Client = server.admin) {
    blocks = given
    const { data, errors } = await client.request(PAGE, { id: 'acme.open', ...variables })
    return { ...data.pluginPage, error: errors?.[0] }
  }
  return { ...server, draw, community: createCommunityBuilder(server) }
}

test('a page opens, and is in the menu, for those who pass its guard', async () => {
  const { url, admin, anonymous, as, community } = await startWithPages()
  await community.user('ada', ['home'])
  await community.user('bob')
  const [ada, bob] = [await as('ada'), await as('bob')]
  const menu = async (client: Client) => (await client.query('{ menuEntries { id url pageId } }')).menuEntries

  expect(await menu(anonymous())).toEqual([
    { id: 'acme.pages.open', url: `${url}/apps/acme/open`, pageId: 'acme.open' },
  ])
  expect((await menu(ada)).map(({ id }) => id)).toEqual(['acme.pages.pilots', 'acme.pages.open', 'acme.open'])

  const codes = (client: Client, id: string, queryString = 'name=wiki') =>
    client.errorCodes(PAGE, { id, queryString })
  expect(await codes(anonymous(), 'acme.open')).toEqual([])
  expect(await codes(anonymous(), 'acme.pilots')).toEqual(['unauthenticated'])
  expect(await codes(bob, 'acme.pilots')).toEqual(['main_character_required'])
  expect(await codes(ada, 'acme.detail')).toEqual(['forbidden'])
  expect(await codes(await as('root', { scopes: ['users.view'] }), 'acme.detail')).toEqual(['forbidden'])
  expect(await codes(admin, 'acme.detail', '')).toEqual(['invalid'])
  expect(await codes(admin, 'acme.detail', 'name=gone')).toEqual(['not_found'])
  expect(await admin.query(PAGE, { id: 'acme.other' })).toEqual({ pluginPage: null })

  const aliases = Array.from(
    { length: 21 },
    (_, index) => `p${index}: pluginPage(id: "acme.open") { blocks }`,
  )
  for (const query of [
    `{ ${aliases.join(' ')} }`,
    '{ users(first: 21) { nodes { pluginPanels { blocks } } } }',
  ]) {
    expect(await admin.errorCodes(query)).toEqual(['too_many_expensive_fields'])
  }
})

test('labels are translated, data is not, and a form is sent as its document says', async () => {
  const { url, admin, anonymous, as, community, draw } = await startWithPages()
  const ada = await community.user('ada')
  const table: Block = {
    type: 'table',
    columns: ['Name', 'Other'],
    rows: [
      ['Name', { key: 'App {name}', values: { name: 'Name' } }],
      [{ type: 'user', userId: ada.id }, [SUNDAY, 1.5, true, null]],
      [{ type: 'link', label: 'Open', to: detail, input: { name: 'a&b' } }, []],
    ],
    nextInput: { page: 3, old: undefined },
  }
  expect(await draw([table], { language: 'ru-KZ', queryString: 'page=2&q=x&old=1' })).toEqual({
    pluginId: 'acme',
    title: 'Открыто',
    blocks: [
      {
        type: 'table',
        columns: ['Имя', 'Other'],
        rows: [
          ['Name', 'Приложение Name'],
          [
            { type: 'user', id: ada.id, username: 'ada' },
            [{ type: 'date', value: SUNDAY.toJSON() }, 1.5, true, null],
          ],
          [
            {
              type: 'link',
              label: 'Open',
              url: `${url}/apps/acme/detail?name=a%26b`,
              pageId: 'acme.detail',
            },
            null,
          ],
        ],
        empty: null,
        nextQueryString: 'q=x&page=3',
      },
    ],
  })
  expect((await draw([table], {}, anonymous())).blocks[0].rows[1][0].username).toBeNull()

  const forms: Block[] = [
    { type: 'form', mutation: register, submitLabel: 'Add', fixedValues: { ownerId: ada.id } },
    { type: 'form', mutation: ping, submitLabel: 'Ping' },
  ]
  const [form, button] = (await draw(forms, { language: 'ru' })).blocks
  expect(form.schema.properties).toEqual({
    name: { type: 'string', minLength: 2 },
    until: { type: 'string', format: 'date-time' },
  })
  expect([form.schema.required, form.results]).toEqual([['name'], [{ name: 'secret', label: 'Секрет' }]])
  const variables = { input: { name: 'wiki', ...form.fixedValues } }
  expect(await admin.query(form.document, variables)).toEqual({
    registerApp: { errors: [], secret: 's3cret', redirectTo: `${url}/apps/acme/detail?name=wiki` },
  })
  expect(await (await as('ada')).errorCodes(form.document, variables)).toEqual(['forbidden'])
  expect(button.schema).toBeNull()
  expect(await admin.query(button.document, { input: {} })).toEqual({ ping: { errors: [] } })
})

test('a search box keeps the required input and what it names, and needs an optional string', async () => {
  const { draw } = await startWithPages()
  const variables = { id: 'acme.list', queryString: 'owner=ada&text=old&from=25', language: 'ru' }
  const search = { type: 'search', name: 'text', label: 'Name' }
  expect((await draw([search, { ...search, input: { from: 1 } }], variables)).blocks).toEqual([
    { ...search, label: 'Имя', maxLength: 50, queryString: 'owner=ada' },
    { ...search, label: 'Имя', maxLength: 50, queryString: 'owner=ada&from=1' },
  ])
  for (const name of ['owner', 'from', 'other']) {
    const { error } = await draw([{ ...search, name }], variables)
    expect(error.message).toContain(`blocks[0].name: The input of the page has no optional string "${name}"`)
  }
})

test('malformed or oversized blocks are refused with the plugin and the path', async () => {
  const { draw, logs } = await startWithPages()
  const cell = (value: unknown) => [{ type: 'table', columns: ['A'], rows: [[value]] }]
  const form = { type: 'form', mutation: register, submitLabel: 'Add' }
  const endless = { type: 'section', title: 'Again', blocks: [] as unknown[] }
  endless.blocks.push(endless)
  const faults: [unknown, string][] = [
    [undefined, 'blocks: Invalid input: expected array'],
    [[{ type: 'html' }], 'blocks[0].type: '],
    [[{ type: 'text', text: 7 }], 'blocks[0].text: Expected a string or a message'],
    [[{ ...form, confirm: 'Sure?' }], 'blocks[0]: Unrecognized key: "confirm"'],
    [
      [{ ...form, mutation: { name: 'deleteUser' } }],
      'mutation: The plugin does not list the mutation "deleteUser"',
    ],
    [
      [{ ...form, fixedValues: { owner: '1' } }],
      'fixedValues.owner: The mutation "registerApp" has no such input',
    ],
    [[{ type: 'link', label: 'Go', to: 'javascript:void 0' }], 'blocks[0].to: Expected'],
    [[{ type: 'link', label: 'Go', to: { id: 'other' } }], 'to: The plugin does not list the page "other"'],
    [[{ type: 'table', columns: ['A'], rows: [[1, 2]] }], 'blocks[0].rows[0]: Expected 1 cells'],
    [cell(Number.NaN), 'blocks[0].rows[0][0]: Expected a string'],
    [cell([new Date('never')]), 'blocks[0].rows[0][0][0]: Expected a string'],
    [cell(form), 'must be a button. Add to its fixedValues: name, ownerId, until'],
    [[endless], 'blocks[0].blocks[0].blocks[0].blocks[0]: Expected at most 3 sections'],
    [cell(Array.from({ length: 20_000 }, () => '')), 'Expected at most 20000 blocks and cells'],
    [cell('x'.repeat(2 ** 21)), 'blocks: Expected at most 2097152 bytes'],
  ]
  for (const [blocks, fault] of faults) {
    const { error } = await draw(blocks)
    expect(error.extensions.code).toBe('invalid_blocks')
    expect(error.message).toContain('The page open of the plugin "acme" cannot be drawn.')
    expect(error.message).toContain(fault)
  }
  expect(logs.filter(({ plugin, part }) => plugin === 'acme' && part === 'page open')).toHaveLength(
    faults.length,
  )
})

test('a user’s panels follow their guards, and a broken one leaves the others whole', async () => {
  const text = (id: string): Block[] => [{ type: 'text', text: id }]
  const field = (name: string, output: z.ZodType, value: unknown, more = {}) =>
    defineUserField({
      name,
      title: name,
      description: 'For a test.',
      output,
      resolve: (ids) => new Map(ids.map((id) => [id, value])),
      ...more,
    })
  const acme = definePlugin({
    id: 'acme',
    title: 'Acme',
    userFields: [
      field('score', z.int(), 0, { visibleTo: {} }),
      field('mentors', z.array(ref.user()), ['1']),
      field('ships', z.array(z.object({ hullName: z.string() })), [{ hullName: 'Rifter', undeclared: 'x' }]),
      field('wing', z.object({ groups: z.array(entity.group()) }), { groups: ['1', '999'] }),
      field('missing', z.string().nullable(), null),
      field('untitled', z.string(), 'x', { title: undefined }),
    ],
    userPanels: [
      defineUserPanel({ id: 'private', title: 'Private', render: text }),
      defineUserPanel({ id: 'shared', title: 'Shared', visibleTo: {}, render: text }),
      defineUserPanel({ id: 'empty', title: 'Empty', render: () => [] }),
      defineUserPanel({ id: 'thrown', title: 'Thrown', render: () => Promise.reject(new Error('A secret')) }),
      defineUserPanel({
        id: 'paged',
        title: 'Paged',
        render: () => [{ type: 'table', columns: ['A'], rows: [], nextInput: {} }],
      }),
    ],
    queries: [
      {
        name: 'champion',
        description: 'For a test.',
        guard: 'public',
        output: ref.user(),
        resolve: () => ada.id,
      },
    ],
  })
  const server = await startServer({ config: { plugins: [acme] } })
  const ada = await createCommunityBuilder(server).user('ada')
  await createCommunityBuilder(server).user('bob')
  await createCommunityBuilder(server).group('Scouts')
  const read = async (client: Client) =>
    (await client.query('{ champion { pluginPanels { title blocks error } } }')).champion.pluginPanels

  const score = { label: 'score', value: [0] }
  const own = [{ type: 'text', text: ada.id, tone: null }]
  const all = await read(server.admin)
  expect(all).toEqual([
    {
      title: 'Acme',
      error: null,
      blocks: [
        {
          type: 'facts',
          facts: [score, { label: 'mentors', value: [{ type: 'user', id: '1', username: 'root' }] }],
        },
        {
          type: 'section',
          title: 'ships',
          blocks: [expect.objectContaining({ columns: ['Hull name'], rows: [[['Rifter']]] })],
        },
        {
          type: 'section',
          title: 'wing',
          blocks: [{ type: 'facts', facts: [{ label: 'Groups', value: ['Scouts'] }] }],
        },
      ],
    },
    { title: 'Private', blocks: own, error: null },
    { title: 'Shared', blocks: own, error: null },
    { title: 'Thrown', blocks: [], error: 'Something went wrong in the server. Its log has the details.' },
    {
      title: 'Paged',
      blocks: [],
      error: expect.stringContaining('blocks[0].nextInput: A panel has no input'),
    },
  ])
  expect(server.logs).toContainEqual(
    expect.objectContaining({ plugin: 'acme', err: expect.objectContaining({ message: 'A secret' }) }),
  )
  expect(await read(await server.as('ada'))).toEqual(all)
  expect(await read(await server.as('bob'))).toEqual([
    { title: 'Acme', blocks: [{ type: 'facts', facts: [score] }], error: null },
    { title: 'Shared', blocks: own, error: null },
  ])
  expect(await read(server.anonymous())).toEqual([])
})

test('a page’s input survives the trip through a query string', () => {
  const input = z.object({
    text: z.string(),
    userId: ref.user(),
    count: z.int(),
    isOn: z.boolean(),
    since: z.date(),
    day: z.iso.date(),
    ids: z.array(z.int()),
    none: z.array(z.string()),
    cursor: z.string().nullable(),
    range: z.object({ from: z.number() }),
    size: z.int().default(25),
  })
  const page = { ...detail, input }
  const given = {
    text: '007 &=?#ё',
    userId: '7',
    count: 0,
    isOn: false,
    since: SUNDAY,
    day: '2027-01-03',
    ids: [1, 2],
    none: [],
    cursor: null,
    range: { from: 1.5 },
  }
  expect(parsePageInput(page, `${formatQueryString(given)}&other=1`)).toEqual({ ...given, size: 25 })
  expect(() => parsePageInput(page, formatQueryString({ ...given, count: 'many' }))).toThrow(
    'count: Invalid input: expected number, received string',
  )
})

test('a page that could not be opened from the menu, or has a misspelt guard, stops the start', () => {
  const check = (parts: object) => () => checkPlugin({ id: 'acme', ...parts }, 0)
  expect(check({ pages: [{ ...detail, isInMenu: true }] })).toThrow(
    'pages[0]: The menu opens a page without input',
  )
  expect(check({ pages: [{ ...detail, guard: undefined }] })).toThrow('pages[0].guard')
  expect(check({ userPanels: [{ id: 'a', title: 'A', guard: {}, render: () => [] }] })).toThrow(
    'userPanels[0].guard',
  )
})
