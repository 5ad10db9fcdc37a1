// Runs the examples of docs/clients.md with the real Apollo Client, urql, Relay, graphql-sse and EventSource.
import { expect, onTestFinished, test, vi } from 'vitest'
import { createFakeService } from '../services/support.ts'
import { CHROMIUM, openPage } from '../support/browser.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { describeWithProgram } from '../support/needs.ts'
import { startServer, type TestServer } from '../support/server.ts'
import manifest from './packages/package.json' with { type: 'json' }
import { buildProject, commands, files, page } from './project.ts'
import { startUnreliableNetwork } from './unreliable-network.ts'

type Network = Awaited<ReturnType<typeof startUnreliableNetwork>>

const withoutTypenames = (data: unknown) =>
  JSON.parse(JSON.stringify(data, (key, value) => (key === '__typename' ? undefined : value)))

test('every block of the page is a file or a command, and its packages are the ones that are tested', () => {
  const installed = commands.flatMap((line) => /^npm install (?:-D )?(.+)/.exec(line)?.[1]!.split(' ') ?? [])
  expect(installed.toSorted()).toEqual(Object.keys(manifest.devDependencies).toSorted())
  expect(commands.filter((line) => !/^(npm install|npx) /.test(line))).toEqual([])
  expect(page.match(/^```(?!sh$)\w+$/gm)).toHaveLength(files.length)
})

/** Two services offer an action with the same id, and the audit log has different things with the id 1. */
async function seed() {
  const createService = (id: string) =>
    createFakeService({ id, actions: [{ id: 'tidy', title: `Tidy the ${id}`, run() {} }] }).plugin
  const plugins = [createService('wiki'), createService('chat')]
  // Apollo and urql send the same texts. With room for one query, each of them finds its first query unknown.
  const server = await startServer({ config: { plugins, persistedQueries: { maxCount: 1 } } })
  const community = createCommunityBuilder(server)
  const members = [{ id: '1' }, ...(await community.users({ ada: [], bo: [] }))]
  await community.group('Fleet', { members })
  for (const serviceId of ['wiki', 'chat']) await server.admin.mutate('activateService', { serviceId })
  return server
}

/** The same operations for Apollo and urql. */
interface CachingClient {
  query(document: unknown, variables?: object): Promise<any>
  mutate(document: unknown, variables: object): Promise<any>
}

async function expectCachingAndPersisting(
  app: any,
  { admin }: TestServer,
  network: Network,
  createClient: () => CachingClient,
) {
  const overview = /query Overview \{.*?^\}/ms.exec(page)![0]
  const expected = await admin.query(overview)
  expect(expected.services.map(({ actions }) => actions.find(({ id }) => id === 'tidy').title)).toEqual([
    'Tidy the chat',
    'Tidy the wiki',
  ])
  const client = createClient()
  network.drain()
  expect(withoutTypenames(await client.query(app.OverviewDocument))).toEqual(expected)
  expect(network.drain().received).toContain('PersistedQueryNotFound')

  // A client with an empty cache sends only the hash.
  expect(withoutTypenames(await createClient().query(app.OverviewDocument))).toEqual(expected)
  const { sent } = network.drain()
  expect(sent).toMatch(/^GET .*sha256Hash/)
  expect(sent).not.toContain('username')

  // The answer to the mutation reaches the overview through the cache.
  const name = `${expected.me.groups[0].name}!`
  await client.mutate(app.RenameGroupDocument, { id: '1', name })
  expect(await client.query(app.UsernameDocument, { nodeId: 'User:1' })).toMatchObject({
    node: { nodeId: 'User:1', username: 'root' },
  })
  network.drain()
  expected.me.groups[0].name = name
  expect(withoutTypenames(await client.query(app.OverviewDocument))).toEqual(expected)
  expect(network.drain().sent).toBe('')
}

async function expectRelayToPage(app: any, environment: any) {
  const { fetchQuery, getSelector } = app.relay
  const data = await fetchQuery(environment, app.RosterQuery, { name: 'Fleet' }).toPromise()
  expect(data).toMatchObject({ me: { username: 'root', state: { name: 'Guest' } }, group: { name: 'Fleet' } })
  const readMembers = () => environment.lookup(getSelector(app.Roster_group, data.group)).data.members
  const listNames = () => readMembers().edges.map(({ node }) => node.username)
  expect(listNames()).toEqual(['ada', 'bo'])

  const variables = { nodeId: 'Group:1', last: 2, before: readMembers().pageInfo.startCursor }
  await fetchQuery(environment, app.RosterPageQuery, variables).toPromise()
  expect(listNames()).toEqual(['root', 'ada', 'bo'])
  expect(readMembers().pageInfo.hasPreviousPage).toBe(false)
}

/** Cuts the subscribers off before their first event and again after it. Each must get every event once. */
async function expectResuming(server: TestServer, network: Network, readAll: () => Promise<object>) {
  const join = (name: string) => createCommunityBuilder(server).group(name, { members: [{ id: '1' }] })
  const expectAll = async (names: string[]) => {
    const expected = Object.fromEntries(Object.keys(await readAll()).map((client) => [client, names]))
    await expect.poll(readAll).toEqual(expected)
  }
  await network.whileDown(() => join('1'))
  await join('2')
  await expectAll(['1', '2'])
  await network.whileDown(async () => (await join('3'), join('4')))
  await join('5')
  await expectAll(['1', '2', '3', '4', '5'])
}

describeWithProgram(CHROMIUM, 'the examples', (chromium) => {
  test('compile, keep objects apart, persist queries, page and resume', { timeout: 600_000 }, async () => {
    const server = await seed()
    const app = await buildProject(`${server.url}/graphql`)
    const network = await startUnreliableNetwork(server.url)
    const url = `${network.url}/graphql`
    const token = server.admin.headers.authorization!.replace('Bearer ', '')
    // The clients report a wrong configuration of their caches in this way.
    const complaints = [vi.spyOn(console, 'warn'), vi.spyOn(console, 'error')]

    await expectRelayToPage(app, app.createRelay(url, token))
    await expectCachingAndPersisting(app, server, network, () => {
      const client = app.createApollo(url, token)
      return {
        query: async (query, variables) => (await client.query({ query, variables })).data,
        mutate: (mutation, variables) => client.mutate({ mutation, variables }),
      }
    })
    await expectCachingAndPersisting(app, server, network, () => {
      const client = app.createUrql(url, token)
      return {
        query: async (query, variables) => (await client.query(query, variables).toPromise()).data,
        mutate: (mutation, variables) => client.mutation(mutation, variables).toPromise(),
      }
    })

    const received = { apollo: [], urql: [], relay: [], sse: [] } as Record<string, string[]>
    const noteIn = (client: string) => (data: any) =>
      received[client]!.push(data.membershipChanged.group.name)
    const { eventCursor: after } = await server.admin.query('{ eventCursor }')
    const apollo = await app.watchWithApollo(app.createApollo(url, token), noteIn('apollo'))
    const urql = await app.watchWithUrql(app.createUrql(url, token), noteIn('urql'))
    const relay = app.relay.requestSubscription(app.createRelay(url, token), {
      subscription: app.RosterSubscription,
      variables: { after },
      onNext: noteIn('relay'),
    })
    const stopSse = app.watchWithSse(url, token, after, noteIn('sse'))
    onTestFinished(() => void (apollo.unsubscribe(), urql.unsubscribe(), relay.dispose(), stopSse()))

    const { page: tab } = await openPage(chromium, network.url)
    const password = 'a long local phrase'
    await server.admin.mutate('setUserPassword', { userId: '1', password })
    const query = `mutation { login(input: { identifier: "root", password: "${password}" }) { errors { code } } }`
    await tab.request.post('/graphql', { data: { query } })
    await tab.goto('/healthz')
    network.drain()
    await tab.evaluate(`globalThis.names = [];
      (${app.watchWithEventSource})('/graphql', (data) => names.push(data.membershipChanged.group.name))`)
    let opening = ''
    await vi.waitUntil(() => /^id: \d+/m.test((opening += network.drain().received)), { timeout: 30_000 })
    // The browser has handled the first bytes of the stream once it has answered a later request.
    await tab.evaluate(`fetch('/healthz')`)

    await expectResuming(server, network, async () => ({
      ...received,
      eventSource: await tab.evaluate('names'),
    }))
    expect(complaints.flatMap(({ mock }) => mock.calls)).toEqual([])
  })
})
