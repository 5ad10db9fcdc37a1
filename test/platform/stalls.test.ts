// A plugin or a client must not be able to stop the server.
import { setTimeout as sleep } from 'node:timers/promises'
import { definePlugin, defineMutation, defineQuery, z } from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import { createClient } from 'graphql-ws'
import { expect, onTestFinished, test, vi } from 'vitest'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { manualTimeout } from '../support/timeouts.ts'
import { createFilterKind, pass } from './support.ts'

const never = () => new Promise<never>(() => {})
const NOTES = [{ name: '1-notes', sql: 'CREATE TABLE notes (text text)' }]

async function countSleepers({ db }) {
  const sleepers = await db.query(
    `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`,
  )
  return sleepers.length
}

test('slow statements of a filter leave connections for others, and are cancelled when it times out', async () => {
  const timeout = manualTimeout()
  const sleepy = createFilterKind('sleepy', {
    async auditFilter(users, _config, { sql }) {
      await Promise.all(range(30).map(() => sql`SELECT pg_sleep(120)`))
      return pass(users)
    },
  })
  const sound = createFilterKind('sound', {
    auditFilter: (users, _config, { sql }) => sql`SELECT 1`.then(() => pass(users)),
  })
  const server = await startServer({
    config: {
      filters: { timeoutMs: timeout.ms },
      plugins: [definePlugin({ id: 'acme', filters: [sleepy, sound] })],
    },
  })
  const community = createCommunityBuilder(server)
  const [slow, quick] = [await community.filter('acme.sleepy', {}), await community.filter('acme.sound', {})]

  const auditing = community.audit(slow)
  // First the bulk check times out, and then the single check.
  for (let call = 0; call < 2; call++) {
    await expect.poll(() => countSleepers(server.app)).toBe(2)
    expect(await community.audit(quick)).toEqual({ root: 'PASS: Fine' })
    const pids = `SELECT pid FROM pg_stat_activity WHERE wait_event = 'PgSleep' AND pid = ANY(coalesce($1, ARRAY[pid]))`
    const sleeping = (await server.app.db.tuples(`${pids} AND datname = current_database()`, [null])).flat()
    timeout.expire('all')
    await expect.poll(() => server.app.db.tuples(pids, [sleeping])).toEqual([])
  }
  expect(await auditing).toEqual({ root: 'UNKNOWN: The filter gave no answer.' })
  expect(await countSleepers(server.app)).toBe(0)
})

test('a hook whose statement hangs is cancelled, and its change goes on', async () => {
  const plugin = definePlugin({ id: 'acme', migrations: NOTES })
  const { app } = await openTestApp({ config: { plugins: [plugin] } })
  await app.change(OPERATOR, async (change) => {
    const call = () =>
      app.plugins.call(
        plugin,
        { part: 'hook', timeoutMs: 20, endsWithCall: true },
        ({ sql }) => sql`SELECT pg_sleep(120)`,
      )
    await expect(change.attempt(call)).rejects.toThrow('No answer within 20 ms')
    await change.prisma.group.create({ data: { name: 'Kept' } })
  })
  expect(await app.db.tuples('SELECT name FROM groups')).toEqual([['Kept']])
})

test('a transaction that never ends is rolled back, named in the log, and cannot write afterwards', async () => {
  const timeout = manualTimeout()
  const [hanging, resume] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()]
  const late = Promise.withResolvers<unknown>()
  const hang = defineMutation({
    name: 'hang',
    description: 'Hangs.',
    guard: 'public',
    output: z.object({}),
    resolve: (_input, { transaction, sql }) =>
      transaction(async () => {
        await sql`INSERT INTO notes VALUES ('early')`
        hanging.resolve()
        await resume.promise
        late.resolve(await sql`INSERT INTO notes VALUES ('late')`.catch((error) => error.message))
        return {}
      }),
  })
  const { app, admin, logs, url } = await startServer({
    config: {
      metrics: { public: true },
      timeouts: { pluginTransactionMs: timeout.ms },
      plugins: [definePlugin({ id: 'acme', migrations: NOTES, mutations: [hang] })],
    },
  })

  const hung = admin.query('mutation { hang { errors { code message } } }')
  await hanging.promise
  const waiting = admin.mutate('createGroup', { name: 'Fleet' })
  timeout.expire()
  const message = `The change took longer than ${timeout.ms} ms, so it was rolled back.`
  expect((await hung).hang.errors).toEqual([{ code: 'timeout', message }])
  await waiting
  resume.resolve()

  expect(await late.promise).toBe(message)
  expect(await app.db.tuples('TABLE plugin_acme.notes')).toEqual([])
  expect(logs).toContainEqual(
    expect.objectContaining({ level: 'error', holder: 'plugin acme, mutation hang' }),
  )
  const metrics = await (await fetch(`${url}/metrics`)).text()
  expect(metrics).toMatch(/muster_change_lock_wait_seconds_count [1-9]/)
  expect(metrics).toMatch(/muster_change_lock_hold_seconds_count [1-9]/)
})

test('changes that run out of time give their connections back', async () => {
  const { app } = await openTestApp()
  for (const turn of range(14)) {
    const hanging = app.change(
      OPERATOR,
      (change) => (turn % 2 ? never() : change.query('SELECT pg_sleep(120)')),
      { timeoutMs: 5 },
    )
    await expect(hanging).rejects.toThrow('took longer than 5 ms')
  }
  await app.change(OPERATOR, ({ prisma }) => prisma.group.create({ data: { name: 'Fleet' } }))
  expect(await countSleepers(app)).toBe(0)
})

test('a change gives up waiting for another server, and the log names the holder of the lock', async () => {
  const timeout = manualTimeout()
  const { app: holder, databaseUrl } = await openTestApp()
  const { app, logs } = await openTestApp({ databaseUrl, config: { timeouts: { lockWaitMs: timeout.ms } } })
  const [locked, release] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()]
  const holding = holder.change(OPERATOR, () => (locked.resolve(), release.promise), { holder: 'the import' })
  await locked.promise

  const waiting = ['First', 'Second'].map((name) =>
    app
      .change(OPERATOR, ({ prisma }) => prisma.group.create({ data: { name } }))
      .catch((error) => error.problems[0].code),
  )
  await expect
    .poll(() =>
      app.db.query(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'advisory'`,
      ),
    )
    .toHaveLength(1)
  timeout.expire('all')
  expect(await Promise.all(waiting)).toEqual(['busy', 'busy'])
  await expect
    .poll(() => logs.map((line) => line.holder))
    .toEqual(['muster: the import', 'muster: the import'])
  release.resolve()
  await holding
  expect(await app.db.prisma.group.count()).toBe(0)
})

test('the statements of a query end when its client leaves, but a mutation goes on', async () => {
  const resolve = async (_input, { sql }) => (await sql`SELECT pg_sleep(120)`, {})
  const operation = {
    description: 'Sleeps.',
    guard: 'public',
    output: z.object({ a: z.int().optional() }),
    resolve,
  } as const
  const plugin = definePlugin({
    id: 'acme',
    queries: [defineQuery({ name: 'read', ...operation })],
    mutations: [defineMutation({ name: 'write', ...operation })],
  })
  const { app, admin, url, logs } = await startServer({
    config: { plugins: [plugin] },
    databaseUrl: await scratchDatabase(),
  })
  function send(query: string) {
    const controller = new AbortController()
    const headers = { ...admin.headers, 'content-type': 'application/json' }
    fetch(`${url}/graphql`, {
      method: 'POST',
      headers,
      body: JSON.stringify({ query }),
      signal: controller.signal,
    }).catch(() => {})
    return controller
  }
  const countBlocked = async () =>
    (
      await app.db.query(
        `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'relation'`,
      )
    ).length

  const writer = send('mutation { write { a } }')
  await expect.poll(() => countSleepers(app)).toBe(1)
  const reader = send('{ read { a } }')
  const socket = createClient({ url: `${url.replace('http', 'ws')}/graphql`, retryAttempts: 0 })
  onTestFinished(() => socket.dispose())
  const unsubscribe = socket.subscribe({ query: '{ read { a } }' }, { next() {}, error() {}, complete() {} })
  await expect.poll(() => countSleepers(app)).toBe(3)
  for (const leave of [() => writer.abort(), () => reader.abort(), unsubscribe]) leave()
  await expect.poll(() => countSleepers(app)).toBe(1)

  await app.db.transaction(async (tx) => {
    await tx.query('LOCK TABLE filters')
    const client = send(
      `{ ${range(50)
        .map((n) => `a${n}: filters { id }`)
        .join(' ')} }`,
    )
    await expect.poll(countBlocked).toBe(4)
    await admin.query('{ me { id } }')
    client.abort()
    await expect.poll(countBlocked).toBe(0)
  })
  expect(await countSleepers(app)).toBe(1)
  expect(logs.filter(({ level }) => level === 'error')).toEqual([])
  await app.db.query(
    `SELECT pg_cancel_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND wait_event = 'PgSleep'`,
  )
})

test('a caller who has left does not fail the reads that are batched with theirs', async () => {
  const { app } = await startServer()
  const { db } = app
  const loadIds = (ids: readonly number[], inner) => inner.tuples('SELECT unnest($1::int[])', [ids])
  const read = async () => Promise.all([db.prisma.user.findUnique({ where: { id: 1 } }), db.load(loadIds, 1)])
  const [, [user, row]] = await Promise.all([db.runInScope({ signal: AbortSignal.abort() }, read), read()])
  expect([user?.username, row]).toEqual(['root', [1]])
})

test('a call that has been given up loses the database after a few seconds', async () => {
  const plugin = definePlugin({ id: 'acme' })
  const { app } = await openTestApp({ config: { plugins: [plugin] } })
  const grace = new AbortController()
  vi.spyOn(AbortSignal, 'timeout').mockReturnValue(grace.signal)
  const { sql } = await app.plugins.call(
    plugin,
    { part: 'job', signal: AbortSignal.abort(new Error('Given up')) },
    (context) => context,
  )

  expect(await sql`SELECT 1 AS saved`).toEqual([{ saved: 1 }])
  grace.abort()
  await expect(sql`SELECT 1`).rejects.toThrow('Given up')
})

test.for(['HTTP', 'a WebSocket'])(
  'a stop waits for a mutation whose client has left %s',
  async (transport) => {
    const [started, resume] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()]
    const slow = defineMutation({
      name: 'slow',
      description: 'Writes late.',
      guard: 'public',
      output: z.object({}),
      async resolve(_input, { sql }) {
        started.resolve()
        await resume.promise
        await sql`INSERT INTO notes VALUES ('late')`
        return {}
      },
    })
    const databaseUrl = await scratchDatabase()
    const config = {
      role: 'api',
      plugins: [definePlugin({ id: 'acme', migrations: NOTES, mutations: [slow] })],
    } as const
    const { url, stop } = await startServer({ config, databaseUrl })
    const query = 'mutation { slow { errors { code } } }'
    const client = new AbortController()
    if (transport === 'HTTP') {
      const request = {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify({ query }),
      }
      fetch(`${url}/graphql`, { ...request, signal: client.signal }).catch(() => {})
    } else {
      const socket = createClient({ url: `${url.replace('http', 'ws')}/graphql`, retryAttempts: 0 })
      client.signal.addEventListener(
        'abort',
        socket.subscribe({ query }, { next() {}, error() {}, complete() {} }),
      )
    }
    await started.promise
    client.abort()

    // A server that did not wait would have stopped long before the mutation goes on.
    const stopped = stop()
    await Promise.race([stopped, sleep(500)])
    resume.resolve()
    await stopped
    expect(await execute(databaseUrl, 'TABLE plugin_acme.notes')).toEqual([{ text: 'late' }])
  },
)
