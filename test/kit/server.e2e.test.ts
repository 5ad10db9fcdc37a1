import { globSync, readFileSync } from 'node:fs'
import { readdir } from 'node:fs/promises'
import { dirname, join, relative } from 'node:path'
import { setImmediate } from 'node:timers/promises'
import { defineFilter, defineJob, definePlugin, defineRoute, events, z } from '@muster-auth/sdk'
import { buildCharacter, checkFilter } from '@muster-auth/sdk/testing'
import { expect, onTestFinished, test } from 'vitest'
import { findRunningServer } from '../../server/platform/database/embedded/cluster.ts'
import { packageRoot } from '../../server/platform/package-root.ts'
import { startServer } from '../../server/testing/index.ts'
import { spawnMuster } from '../support/cli.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'

const note = defineJob({
  id: 'note',
  data: z.object({ userId: z.string() }),
  async run({ userId }, { sql }) {
    await sql`INSERT INTO seen VALUES (${userId})`
  },
})

const isSeen = defineFilter({
  id: 'seen',
  name: 'Seen',
  description: '',
  config: z.object({}),
  needs: [],
  async auditFilter(users, _, context) {
    await context.users.count()
    const rows = await context.transaction(() => context.sql<{ id: string }>`SELECT id FROM seen`)
    return new Map(users.map(({ id }) => [id, { check: rows.some((row) => row.id === id), message: '' }]))
  },
})

const acme = (beforeHandling = (): Promise<void> => setImmediate()) =>
  definePlugin({
    id: 'acme',
    migrations: [{ name: 'seen', sql: 'CREATE TABLE seen (id text)' }],
    permissions: [{ id: 'peek', description: 'Peek.' }],
    filters: [isSeen],
    jobs: [note],
    handlers: [
      {
        id: 'welcome',
        event: events.user_created,
        handle: ({ userId }, { enqueue }) => beforeHandling().then(() => enqueue(note, { userId })),
      },
    ],
    routes: [
      defineRoute({
        name: 'time',
        path: '/time',
        methods: ['GET', 'POST'],
        guard: { permission: 'acme.peek', mainCharacter: true, verifiedEmail: true },
        handle: (_, { now, log }) => (log.warn('Peeked'), new Response(now().toISOString())),
      }),
    ],
  })

test('an author makes users, acts as them, moves the clock and waits for the background', async () => {
  const plugin = acme()
  const options = { databaseUrl: await scratchDatabase(), now: new Date('2030-01-01') }
  const server = await startServer({ ...options, config: { plugins: [plugin] } })
  onTestFinished(server.stop)
  const characters = [buildCharacter({ alliance: {}, faction: {} }), buildCharacter()]
  const fields = {
    username: 'ada',
    email: 'ada@example.org',
    password: 'a phrase of some length',
    characters,
  }
  await expect(server.createUser({ ...fields, permissions: ['acme.poke'] })).rejects.toThrow('acme.poke')
  const ada = await server.createUser({ ...fields, permissions: ['acme.peek'] })
  expect(ada).toMatchObject({ email: fields.email, mainCharacter: characters[0], state: { name: 'Guest' } })
  expect(ada.characters).toHaveLength(2)

  server.clock.advance(1000)
  const client = await server.as('ada')
  expect(await (await client.fetch('/acme/time', { method: 'POST' })).text()).toBe('2030-01-01T00:00:01.000Z')
  expect(server.logs).toContainEqual(expect.objectContaining({ msg: 'Peeked', plugin: 'acme' }))
  await expect(client.mutate('createGroup', { name: 'Mine' })).rejects.toThrow('forbidden')
  await expect(server.admin.mutate('createUser', { username: 'ada' })).rejects.toThrow('was refused')

  const browser = server.anonymous()
  const status = async () => (await browser.fetch('/acme/time')).status
  await browser.mutate('login', { identifier: 'ada', password: fields.password })
  expect(await status()).toBe(200)
  await browser.mutate('logout')
  expect(await status()).toBe(401)

  await server.settled()
  const context = server.contextOf(plugin)
  expect(await context.sql`SELECT id FROM seen`).toContainEqual({ id: ada.id })
  await checkFilter(isSeen, { config: {}, users: [ada], context, timeoutMs: 60_000 })

  await expect(server.as('nobody')).rejects.toThrow('There is no user "nobody".')
  await expect(client.fetch('https://site.invalid/')).rejects.toThrow('is not on the server')
  expect(() => server.contextOf('other')).toThrow('no plugin "other"')
  expect(() => server.clock.advance(Number.NaN)).toThrow('Cannot advance')
})

test('settled names what is stuck, and forgets it once its plugin is gone', async () => {
  const databaseUrl = await scratchDatabase()
  const plugins = [acme(() => Promise.reject(new Error('Stuck')))]
  {
    await using server = await startServer({ databaseUrl, config: { plugins } })
    await expect(server.settled(1)).rejects.toThrow(/Still busy after 1 ms: .*plugins\/acme.welcome/)
  }
  await using server = await startServer({ databaseUrl })
  await expect(server.settled()).resolves.toBeUndefined()
})

test('a failed start, a stop and a test that is killed each leave nothing behind', async () => {
  const [cwd, databaseUrl] = [await scratchFolder(), await scratchDatabase()]
  const script = `
    const { startServer } = await import(${JSON.stringify(import.meta.resolve('muster-auth/testing'))})
    await startServer({ config: { port: -1 } }).catch(({ message }) => console.log(message))
    await (await startServer({ databaseUrl: process.argv[1] })).stop()
    console.log('Left:', fs.readdirSync('.').length, 'Serving:', (await startServer()).url)`
  const command = [process.execPath, '--eval', script]
  const { output, stop } = spawnMuster([databaseUrl], { cwd, env: { TMPDIR: cwd }, command })
  await expect.poll(() => output.stdout + output.stderr, { timeout: 100_000 }).toMatch(/Serving|Error/)
  expect(output.stdout).toMatch(/port: Too small.*Left: 0 Serving: http/s)
  const { pid } = (await findRunningServer(join(cwd, ...(await readdir(cwd)), 'postgres')))!

  await stop('SIGKILL')
  await expect.poll(() => readdir(cwd)).toEqual([])
  expect(globSync(`/proc/${pid}/fd/*`)).toEqual([])
})

test('the types of muster-auth/testing reach nothing of the server but its settings and the report of an import', () => {
  const root = join(packageRoot, 'dist', 'server')
  const reached = new Set([join(root, 'testing', 'index.d.ts')])
  const packages = new Set<string>()
  for (const file of reached) {
    for (const [, path] of readFileSync(file, 'utf8').matchAll(/(?:from |import\()['"]([^'"]+)/g)) {
      if (path!.startsWith('.')) reached.add(join(dirname(file), path!.replace(/\.[jt]s$/, '.d.ts')))
      else packages.add(path!)
    }
  }
  const inner = [...reached]
    .map((file) => relative(root, file))
    .filter((file) => !file.startsWith('testing/'))
  expect(inner.toSorted()).toEqual(['config.d.ts', 'import/report.d.ts', 'platform/config.d.ts'])
  expect([...packages].filter((name) => /prisma|pothos|^pg|^pino/.test(name))).toEqual([])
})

test('a server can start in trial mode, which its plugins see until it goes live', async () => {
  const plugin = definePlugin({ id: 'acme' })
  await using server = await startServer({
    config: { plugins: [plugin] },
    databaseUrl: await scratchDatabase(),
    trial: true,
  })
  const { isTrial } = server.contextOf(plugin)
  expect(await isTrial()).toBe(true)
  expect(server.logs).toContainEqual(
    expect.objectContaining({ level: 'warn', msg: expect.stringContaining('trial mode') }),
  )

  await server.admin.mutate('goLive')
  expect(await isTrial()).toBe(false)
})
