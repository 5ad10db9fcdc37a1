import { defineEvent, definePlugin, z } from '@muster-auth/sdk'
import { expect, onTestFinished, test } from 'vitest'
import { FACTORIES, pluginsFor } from '../../server/muster.ts'
import { asNewDefault, type HostedPlugin } from '../../server/platform/plugins/give-way.ts'
import { sharedDefaultPlugins } from '../support/factories.ts'
import { startServer } from '../support/server.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'

test('every default plugin since release 0.1.0 gives way, and has nothing that cannot be renamed', () => {
  const later: HostedPlugin[] = FACTORIES.defaultPlugins().filter(
    ({ id }) => !['filters', 'skip-email', 'console'].includes(id),
  )
  expect(
    later.filter(({ givesWay, services, backends, routes }) => !givesWay || services || backends || routes),
  ).toEqual([])
  expect(pluginsFor({ disabledPlugins: ['watchlist'] }).map(({ id }) => id)).not.toContain('watchlist')
})

/** A plugin that uses one name of each sort, and answers with its own id. */
function createTwin(id: string, heard: string[]) {
  const event = defineEvent({ name: 'pinged', data: z.object({ by: z.string() }) })
  const field = {
    description: 'Answers.',
    guard: {},
    output: z.object({ by: z.string() }).meta({ title: 'Twin' }),
  }
  const ping = {
    ...field,
    name: 'ping',
    resolve: async (_input, { emit, caller }) => (await emit(event, caller.userId, { by: id }), { by: id }),
  }
  return definePlugin({
    id,
    events: [event],
    handlers: [{ id: 'hear', event, handle: ({ data }: any) => void heard.push(`${id} heard ${data.by}`) }],
    queries: [{ ...field, name: 'twin', resolve: () => ({ by: id }) }],
    mutations: [ping],
    subscriptions: [{ name: 'pinged', description: 'Pinged.', event }],
    userFields: [
      {
        name: 'twin',
        description: 'Answers.',
        output: z.string(),
        resolve: (ids) => new Map(ids.map((each) => [each, id])),
      },
    ],
    commands: [{ name: 'twin', description: 'Does nothing.', run() {} }],
    pages: [
      {
        id: 'home',
        title: 'Home',
        guard: {},
        render: () => [{ type: 'form', mutation: ping, submitLabel: 'Ping' }],
      },
    ],
  })
}

test('a configured plugin keeps the names that a new default plugin has too, and both work', async () => {
  const heard: string[] = []
  sharedDefaultPlugins().push(asNewDefault(createTwin('bundled', heard)))
  onTestFinished(() => void sharedDefaultPlugins().pop())
  const output = z.object({ mine: z.int() }).meta({ title: 'WatchlistEntry' })
  const queries = [
    { name: 'watchlistEntries', description: 'Mine.', guard: {}, output, resolve: () => ({ mine: 1 }) },
  ]
  const server = await startServer({
    config: { plugins: [createTwin('own', heard), definePlugin({ id: 'spies', queries })] },
  })
  const { app, admin, logs } = server

  expect(
    await admin.query(`{ twin { __typename by } musterTwin { __typename by } me { twin musterTwin }
      watchlistEntries { __typename mine } musterWatchlistEntries { totalCount } }`),
  ).toEqual({
    twin: { __typename: 'Twin', by: 'own' },
    musterTwin: { __typename: 'MusterTwin', by: 'bundled' },
    me: { twin: 'own', musterTwin: 'bundled' },
    watchlistEntries: { __typename: 'WatchlistEntry', mine: 1 },
    musterWatchlistEntries: { totalCount: 0 },
  })
  for (const id of ['own', 'bundled']) {
    const { pluginPage } = await admin.query(`{ pluginPage(id: "${id}.home") { blocks } }`)
    await admin.query(pluginPage.blocks[0].document)
    await waitUntilIdle(server)
  }
  expect(heard).toEqual(['own heard own', 'bundled heard bundled'])
  const commands = (id: string) =>
    app.plugins.all.find((plugin) => plugin.id === id)!.commands!.map(({ name }) => name)
  expect([commands('own'), commands('bundled')]).toEqual([['twin'], ['muster-twin']])
  for (const name of [
    '"muster-twin"',
    '"muster_pinged"',
    'musterPinged',
    'musterWatchlistEntries',
    'MusterWatchlistEntry',
  ])
    expect(logs.map(({ msg }) => msg).join()).toContain(name)
})
