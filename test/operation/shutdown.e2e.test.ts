import type { ServerResponse } from 'node:http'
import { expect, test } from 'vitest'
import { serveMuster } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { execute } from '../support/postgres.ts'
import { scratchFolder } from '../support/scratch.ts'
import { SECRET_KEY, startServer } from '../support/server.ts'
import { createSocketClient, subscribe, TRANSPORTS } from '../support/subscriptions.ts'
import { manualTimeout } from '../support/timeouts.ts'
import { startWebServer } from '../support/web-server.ts'
import { slow, slowJob } from './slow.config.ts'

const JOBS = `SELECT data->>'name' AS name, state FROM pgboss.job WHERE name = 'plugins/slow.slow' ORDER BY 1`

const probe = (url: string) =>
  fetch(`${url}/readyz`).then(
    async (response) => `${response.status} ${await response.text()}`,
    () => 'refused',
  )

test('SIGTERM lets a request, an operation on a socket and a job finish, and takes nothing new', async () => {
  const waiting: ServerResponse[] = []
  const gate = await startWebServer((_request, response) => waiting.push(response))
  const { app, admin, databaseUrl } = await startServer({ config: { role: 'api', plugins: [slow] } })
  const env = {
    DATABASE_URL: databaseUrl,
    MUSTER_SECRET_KEY: SECRET_KEY,
    MUSTER_CONFIG: `${import.meta.dirname}/slow.config.ts`,
    GATE_URL: gate.url,
  }
  const options = { cwd: await scratchFolder(), env }
  const [api, worker] = await Promise.all([
    serveMuster(options, '--role', 'api'),
    serveMuster(options, '--role', 'worker'),
  ])
  // As some clients do for every operation, it offers to take a stream.
  const client = new Client(api.url, { ...admin.headers, accept: 'application/json, text/event-stream' })

  const streams = await Promise.all(
    Object.keys(TRANSPORTS).map((transport) =>
      subscribe(client, 'membershipChanged { joined }', { transport }),
    ),
  )
  await app.plugins.contextOf(slow).enqueue(slowJob, { name: 'job' })
  const request = client.mutate('slowly', { name: 'request' }, 'answer')
  const query = 'mutation { slowly(input: { name: "socket" }) { answer } }'
  const operation = Array.fromAsync(createSocketClient(client).iterate({ query }))
  await expect.poll(() => waiting).toHaveLength(3)

  const ended = Promise.all([api.stop(), worker.stop()])
  for (const { url } of [api, worker]) await expect.poll(() => probe(url)).toBe('refused')
  for (const response of waiting) response.end('done')

  expect(await request).toMatchObject({ answer: 'done' })
  expect(await operation).toEqual([{ data: { slowly: { answer: 'done' } } }])
  expect(await Promise.all(streams.map((stream) => stream.end()))).toEqual([['closed 1001'], ['cut']])
  expect(await ended).toMatchObject([
    { code: 0, stderr: '' },
    { code: 0, stderr: '' },
  ])
  expect(await execute(databaseUrl, JOBS)).toEqual([
    { name: 'after request', state: 'created' },
    { name: 'after socket', state: 'created' },
    { name: 'job', state: 'completed' },
  ])
})

test('a server gives notice through /readyz, cuts off what takes too long, and hands its job back', async () => {
  let begun = 0
  const hang = () => (begun++, new Promise<never>(() => undefined))
  const plugin = {
    ...slow,
    jobs: [{ ...slowJob, run: hang }],
    mutations: [{ ...slow.mutations![0]!, resolve: hang }],
  }
  const notice = manualTimeout()
  const shutdown = { noticeMs: notice.ms, timeoutMs: 1000 }
  const { app, url, admin, logs, databaseUrl, stop } = await startServer({
    config: { plugins: [plugin], shutdown },
  })
  await app.plugins.contextOf(plugin).enqueue(slowJob, { name: 'job' })
  const request = admin.mutate('slowly', { name: 'request' }).catch(() => 'cut off')
  await expect.poll(() => begun).toBe(2)

  const stopped = stop()
  expect(await probe(url)).toBe('503 The server is stopping.\n')
  notice.expire()
  await stopped
  expect(await request).toBe('cut off')
  expect(logs).toContainEqual(expect.objectContaining({ count: 1, msg: expect.stringContaining('cut off') }))
  expect(await execute(databaseUrl, JOBS)).toEqual([{ name: 'job', state: 'retry' }])
})
