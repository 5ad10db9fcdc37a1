import { events, z, type Guard } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import type { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

const GUARDS: Record<string, Guard> = {
  open: 'public',
  member: {},
  permitted: { permission: 'acme.enter' },
  password: { backends: ['password'] },
  directory: { backends: ['ldap'] },
  mailed: { verifiedEmail: true },
  phoned: { verifiedPhone: true },
  flying: { mainCharacter: true },
  mailedAndFlying: { verifiedEmail: true, mainCharacter: true },
}
const operations = (prefix: string) =>
  Object.entries(GUARDS).map(([name, guard]) => ({
    name: prefix + name,
    description: 'For a test.',
    guard,
    output: z.object({ caller: z.string().optional() }),
    resolve: (_input, { caller }) => ({ caller: caller?.username }),
  }))
const acme = {
  id: 'acme',
  permissions: [{ id: 'enter', description: 'Enter the lounge.' }],
  queries: operations('query'),
  mutations: operations('mutation'),
}

async function passed(client: Client, kind = 'query') {
  const names = Object.keys(GUARDS)
  const answers = await Promise.all(
    names.map((name) => client.errorCodes(`${kind} { ${kind}${name} { caller } }`)),
  )
  expect(['forbidden', 'unauthenticated']).toEqual(expect.arrayContaining(answers.flat()))
  return names.filter((_name, index) => answers[index]!.length === 0)
}

test('the log tells of each permission, backend, event and query that a plugin names and nothing declares', async () => {
  const event = { name: 'absent', data: z.object({}) }
  const link = (permission: string, order: number) => ({
    id: `link${order}`,
    title: 'Link',
    to: 'https://example.org',
    guard: { permission },
  })
  const other = {
    id: 'other',
    services: [{ id: 'wiki' }],
    queries: [{ name: 'findShips', description: 'Finds.', guard: {}, output: z.int(), resolve: () => 1 }],
    filters: [
      {
        id: 'ships',
        name: 'Ships',
        description: 'For a test.',
        config: z.object({
          ship: z.object({}).meta({ 'x-search': 'findShips' }),
          fits: z.array(z.object({}).meta({ 'x-parse': 'parseFit' })).nullable(),
        }),
        needs: [],
        auditFilter: () => new Map(),
      },
    ],
    menuEntries: ['acme.enter', 'acme.entre', 'users.view', 'services.wiki.access'].map(link),
    handlers: [event, events.user_created].map((each, index) => ({
      id: `on${index}`,
      event: each,
      handle() {},
    })),
  }
  const { logs } = await startServer({ config: { plugins: [acme, other] } })

  expect(logs.filter(({ level }) => level === 'warn')).toMatchObject([
    { plugin: 'acme', msg: 'The backend "ldap" is used, but nothing that is on declares it' },
    { plugin: 'other', msg: expect.stringContaining('permission "acme.entre"') },
    { plugin: 'other', msg: expect.stringContaining('event "absent"') },
    { plugin: 'other', msg: expect.stringContaining('query "parseFit"') },
  ])
})

test('a guard lets through exactly those who meet all of its conditions', async () => {
  const server = await startServer({ config: { plugins: [acme] } })
  const community = createCommunityBuilder(server)
  const password = 'correct horse battery staple'
  const ada = await community.user('ada', ['home'], { password })
  await community.user('bob', [], { email: 'bob@example.org' })
  const cy = await community.user('cy', ['home'], { email: 'cy@example.org' })
  const phone = (address: string, userId: string, verifiedAt: Date | null) =>
    server.app.db.prisma.contact.create({
      data: {
        kind: 'phone',
        address,
        addressKey: address,
        userId: +userId,
        verifiedAt,
        createdAt: new Date(),
      },
    })
  await phone('+447700900001', ada.id, null)
  await phone('+447700900002', cy.id, new Date())
  const session = server.anonymous()
  await session.mutate('login', { identifier: 'ada', password })

  for (const kind of ['query', 'mutation']) {
    expect(await passed(server.anonymous(), kind)).toEqual(['open'])
    expect(await passed(session, kind)).toEqual(['open', 'member', 'password', 'flying'])
    expect(await passed(await server.as('bob'), kind)).toEqual(['open', 'member', 'mailed'])
    expect(await passed(await server.as('cy'), kind)).toEqual([
      'open',
      'member',
      'mailed',
      'phoned',
      'flying',
      'mailedAndFlying',
    ])
    expect(await passed(server.admin, kind)).toEqual(['open', 'member', 'permitted'])
  }
  expect((await session.request('{ querymailed { caller } }')).errors).toMatchObject([
    { message: 'You are not allowed to use Query.querymailed. You need a verified email address.' },
  ])
  expect(await session.query('{ queryopen { caller } }')).toEqual({ queryopen: { caller: 'ada' } })
})

test("a plugin's permission can be granted, and a limited token passes only by its scopes", async () => {
  const server = await startServer({ config: { plugins: [acme] } })
  await createCommunityBuilder(server).user('ada', [], { permissions: ['acme.enter'] })
  const reader = await server.as('ada', { scopes: ['account.read'] })
  const enterer = await server.as('ada', { scopes: ['acme.enter'] })

  expect(await passed(await server.as('ada'))).toEqual(['open', 'member', 'permitted'])
  expect(await passed(reader)).toEqual(['open', 'member'])
  expect(await passed(reader, 'mutation')).toEqual(['open'])
  expect(await passed(enterer, 'mutation')).toEqual(['open', 'permitted'])
  expect(await passed(await server.as('root', { scopes: ['users.view'] }))).toEqual(['open'])
})
