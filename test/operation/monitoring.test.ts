import { defineQuery, definePlugin, z } from '@muster-auth/sdk'
import { createClient } from 'graphql-ws'
import { expect, inject, test } from 'vitest'
import { WebSocket } from 'ws'
import { MINUTE } from '../../server/platform/time.ts'
import { SWEEP_JOB } from '../../server/smart-groups/triggers/sweep.ts'
import { waitUntilSynced, startWithWiki } from '../services/support.ts'
import { Client } from '../support/client.ts'
import { execute } from '../support/postgres.ts'
import { startServer } from '../support/server.ts'

const token = 'a-token-for-prometheus'

/** Each sample, by its name and labels. */
async function scrape(url: string) {
  const response = await fetch(`${url}/metrics`, { headers: { authorization: `Bearer ${token}` } })
  const samples = (await response.text()).matchAll(/^muster_(.*) (\S+)$/gm)
  return Object.fromEntries(samples.map(([, name, value]) => [name, Number(value)]))
}

test('metrics tell of requests, sweeps, queues, event lag and failing services', async () => {
  const server = await startWithWiki(undefined, { config: { metrics: { token } } })
  const { app, url, wiki, clock, databaseUrl } = server
  for (const authorization of ['', 'Bearer wrong', server.admin.headers.authorization!]) {
    expect((await fetch(`${url}/metrics`, { headers: { authorization } })).status).toBe(401)
  }
  await server.members('ada')
  wiki.fail('groups', new Error('It is down'))
  await server.admin.mutate('updateServiceGroups', { serviceId: 'wiki', all: true })
  await waitUntilSynced(server)
  await app.jobs.enqueue(app.db, SWEEP_JOB, {})
  for (const path of ['one', 'two?token=3']) await fetch(`${url}/${path}`)

  await expect
    .poll(() => scrape(url))
    .toMatchObject({
      'http_requests_total{route="other",status="404"}': 2,
      'http_request_duration_seconds_count{route="/graphql"}': 2,
      'jobs_total{queue="smart-groups.sweep",outcome="done"}': 1,
      sweep_duration_seconds_count: 1,
      sweep_last_success_timestamp_seconds: expect.toSatisfy((seconds) => seconds > 0),
      'service_sync_failures_total{service="wiki"}': 1,
      'service_accounts_failing{service="wiki"}': 1,
      'queue_length{queue="services/wiki.sync"}': 0,
      'event_lag_events{reader="services"}': 0,
      database_up: 1,
    })

  // With no worker left, things pile up.
  await server.stop()
  const api = await startWithWiki(wiki, {
    databaseUrl,
    clock,
    config: { role: 'api', metrics: { public: true } },
  })
  await api.app.jobs.enqueue(api.app.db, SWEEP_JOB, {})
  await execute(databaseUrl, `UPDATE pgboss.job SET start_after = now() - interval '1 hour'`)
  clock.advance(MINUTE)
  const piled = await scrape(api.url)
  expect(piled).toMatchObject({
    sweep_duration_seconds_count: 0,
    'queue_length{queue="smart-groups.sweep"}': 1,
    'queue_age_seconds{queue="smart-groups.sweep"}': expect.toSatisfy((seconds) => seconds >= 3600),
    'queue_age_seconds{queue="services/wiki.sync"}': 59,
    'event_lag_events{reader="services"}': 1,
    'event_lag_seconds{reader="services"}': 60,
  })

  const name = new URL(databaseUrl).pathname.slice(1)
  const reconnectWith = (change: string) =>
    execute(
      inject('postgresUrl'),
      `ALTER DATABASE ${name} ${change}`,
      `SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '${name}'`,
    )
  await reconnectWith('SET default_transaction_read_only = on')
  await expect
    .poll(async () => (await fetch(`${api.url}/readyz`)).text())
    .toBe('The database is read-only.\n')
  await reconnectWith('ALLOW_CONNECTIONS false')
  await expect.poll(() => scrape(api.url)).toMatchObject({ database_up: 0 })
  expect(await scrape(api.url)).not.toHaveProperty('sweep_last_success_timestamp_seconds')
})

test('an error is logged with the id of its request or socket, and no URL is logged', async () => {
  const broken = defineQuery({
    name: 'broken',
    description: 'For a test.',
    guard: 'public',
    output: z.string(),
    resolve: async (_input, { sql }) => JSON.stringify(await sql`SELECT 1 / 0`),
  })
  const plugins = [definePlugin({ id: 'acme', queries: [broken] })]
  const { app, url, logs } = await startServer({ config: { plugins, logLevel: 'debug' } })
  const failedIds = () => logs.filter(({ level }) => level === 'error').map(({ requestId }) => requestId)

  const answers = await Promise.all(
    [1, 2, 3].map(() => new Client(url, { 'x-request-id': 'chosen' }).request('{ broken }')),
  )
  const ids = answers.map(({ response }) => response.headers.get('x-request-id'))
  expect(new Set([...ids, 'chosen']).size).toBe(4)
  expect(failedIds().toSorted()).toEqual(ids.toSorted())

  let socketId
  class Observed extends WebSocket {
    constructor(address: string, protocol: string) {
      super(address, protocol)
      this.on('upgrade', ({ headers }) => (socketId = headers['x-request-id']))
    }
  }
  const socket = createClient({ url: `${url.replace('http', 'ws')}/graphql`, webSocketImpl: Observed })
  await Array.fromAsync(socket.iterate({ query: '{ broken }' }))
  expect(failedIds()[3]).toMatch(new RegExp(`^${socketId}$`))
  expect((await app.metrics.errors.get()).values).toMatchObject([{ value: 4 }])

  expect((await fetch(`${url}/metrics`)).status).toBe(404)
  await fetch(`${url}/reset/sesame?token=sesame`)
  await expect
    .poll(() => logs.at(-1))
    .toMatchObject({ msg: 'Request', route: 'other', status: 404, address: '127.0.0.1' })
  expect(JSON.stringify(logs)).not.toContain('sesame')
})
