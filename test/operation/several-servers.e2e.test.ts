import { defineJob, definePlugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { waitUntilSyncPlanned, startWithWiki } from '../services/support.ts'
import { Client } from '../support/client.ts'
import { createCommunityBuilder, HOME } from '../support/community.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { waitUntilIdle, subscribe } from '../support/subscriptions.ts'
import { startFakeDiscordWebhooks } from '../webhooks/fake-discord.ts'

const password = 'a long local phrase'

test('API servers share sessions and revocations, and leave the background to a worker', async () => {
  const discord = await startFakeDiscordWebhooks()
  const shared = { webhooks: { allowedOrigins: [discord.origin] } }
  const one = await startServer({ config: { ...shared, role: 'api' } })
  const { databaseUrl, clock } = one
  const two = await startServer({ config: { ...shared, role: 'api' }, databaseUrl, clock })
  const community = createCommunityBuilder(one)
  await community.user('ada', ['home'], { password })

  const browser = one.anonymous()
  await browser.mutate('login', { identifier: 'ada', password })
  const { issued } = await browser.mutate('createApiToken', { name: 'bot' }, 'issued { secret token { id } }')
  const [bySession, byToken] = [browser.headers, { authorization: `Bearer ${issued.secret}` }].map(
    (headers) => new Client(two.url, { ...headers }),
  )
  const streams = [
    await subscribe(bySession!, 'membershipChanged { group { name } }'),
    await subscribe(byToken!, 'membershipChanged { group { name } }', { transport: 'SSE' }),
  ]

  const fleet = await community.smartGroup('Fleet', [await community.filter('alliance', { ids: [HOME.id] })])
  const locks = `SELECT FROM pg_locks JOIN pg_stat_activity USING (pid)
    WHERE locktype = 'advisory' AND datname = current_database() AND application_name = 'muster events'`
  expect(await one.app.db.query(locks)).toEqual([])
  expect(await community.members(fleet)).toEqual([])

  const worker = await startServer({ config: { ...shared, role: 'worker' }, databaseUrl, clock })
  for (const stream of streams) expect(await stream.take(1)).toEqual([{ group: { name: 'Fleet' } }])
  const paths = ['healthz', 'readyz', 'graphql?query={__typename}', '']
  const fetchStatuses = () =>
    Promise.all(paths.map(async (path) => (await fetch(`${worker.url}/${path}`)).status))
  await expect.poll(fetchStatuses).toEqual([200, 200, 404, 404])

  await browser.mutate('revokeApiToken', { id: issued.token.id })
  await browser.mutate('logout')
  for (const stream of streams) expect(await stream.end()).toEqual(['unauthenticated'])
  for (const client of [bySession!, byToken!])
    expect(await client.query('{ me { id } }')).toEqual({ me: null })

  // A server that starts while a post is under way leaves it alone, and takes it over when the other stops.
  const hook = discord.hook(() => undefined)
  await two.admin.mutate('createWebhook', { groupId: fleet.id, url: hook.url })
  await community.run(fleet)
  await expect.poll(() => hook.requests).toBe(1)
  await waitUntilIdle(await startServer({ config: shared, databaseUrl, clock }))
  expect(hook.requests).toBe(1)
  await worker.stop()
  await expect.poll(() => hook.posted).toHaveLength(1)
})

test('servers that start together on an empty database fire a schedule once', async () => {
  let runs = 0
  const job = defineJob({ id: 'new-year', schedule: '0 0 1 1 *', run: () => runs++ })
  const config = { plugins: [definePlugin({ id: 'acme', jobs: [job] })] }
  const databaseUrl = await scratchDatabase({ migrated: false })
  async function startTwo() {
    const both = await Promise.all([1, 2].map(() => openTestApp({ config, databaseUrl }, true)))
    await Promise.all(both.map(({ muster }) => muster.serve()))
    return () => Promise.all(both.map(({ stop }) => stop()))
  }
  await (
    await startTwo()
  )()

  // The queue goes by the database's clock. So it is told that the servers were down when the time came.
  await execute(
    databaseUrl,
    `UPDATE pgboss.version SET cron_on = '2020-06-01'`,
    `UPDATE pgboss.schedule SET created_on = '2020-06-01', sent_on = '2020-06-01' WHERE name LIKE '%new-year'`,
  )
  const stop = await startTwo()
  await expect.poll(() => runs).toBe(1)
  await stop()
  expect(await execute(databaseUrl, `SELECT state FROM pgboss.job WHERE name LIKE '%new-year'`)).toEqual([
    { state: 'completed' },
  ])
})

test('a call that outlives the lock of its server does not have the last word on the service', async () => {
  const first = await startWithWiki()
  const { wiki, databaseUrl, clock, community } = first
  const [ada] = await first.members('ada')
  const group = await community.group('Directors')
  const blockedCall = wiki.blockCalls('groups ada: Guest, Directors')
  await first.join(group, ada)
  await blockedCall.reached
  const [{ pid }] = await execute(
    databaseUrl,
    `SELECT pid FROM pg_stat_activity WHERE datname = current_database() AND application_name = 'muster events'`,
  )
  const second = await startWithWiki(wiki, { databaseUrl, clock })
  await second.admin.mutate('removeGroupMember', { groupId: group.id, userId: ada.id })
  await waitUntilSyncPlanned(second)

  await execute(databaseUrl, `SELECT pg_terminate_backend(${pid})`)
  const pending = () => execute(databaseUrl, `SELECT FROM service_accounts WHERE tasks <> '{}' OR is_syncing`)
  await expect.poll(pending).toEqual([])
  const rightful = wiki.members.get('ada')!.groupIds
  wiki.drain()
  blockedCall.release()

  await expect.poll(() => wiki.calls).toContain('groups ada: Guest')
  await expect.poll(() => wiki.members.get('ada')!.groupIds).toEqual(rightful)
})

test('a worker that sends links must know where they lead', async () => {
  const plugins = [definePlugin({ id: 'post', hooks: { reset_password_email() {} } })]
  await expect(openTestApp({ config: { role: 'worker', plugins } })).rejects.toThrow('publicUrl: A worker')
})
