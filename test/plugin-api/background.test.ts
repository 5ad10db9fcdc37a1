import { defineHandler, defineJob, events, z, type Plugin } from '@muster-auth/sdk'
import { expect, test, vi } from 'vitest'
import { createUser } from '../../server/accounts/users.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import type { App } from '../../server/platform/app.ts'
import { sendLink } from '../../server/platform/plugins/hooks.ts'
import { DAY, HOUR, addMilliseconds } from '../../server/platform/time.ts'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'
import { waitUntilJobsComplete } from './queue.ts'

/** A plugin that notes the name of each new user, unless `fails` says otherwise. */
function greeter(id: string, fails = (_username: string) => false) {
  const seen: string[] = []
  const greet = defineHandler({
    id: 'greet',
    event: events.user_created,
    handle({ data: { username } }) {
      if (fails(username)) throw new Error('Not now')
      seen.push(username)
    },
  })
  return { seen, plugin: { id, handlers: [greet] } }
}

async function addUsers(app: App, ...names: string[]) {
  for (const username of names) await createUser(app, OPERATOR, { username })
}

test('a handler starts where it was installed, and gets in order what commands did while no server ran', async () => {
  const { seen, plugin } = greeter('acme')
  const earlier = await openTestApp()
  await addUsers(earlier.app, 'earlier')
  const options = { databaseUrl: earlier.databaseUrl, config: { plugins: [plugin] } }
  const command = await openTestApp(options)
  await addUsers(command.app, 'a')

  const first = await startServer(options)
  await waitUntilIdle(first)
  await first.stop()
  await addUsers(command.app, 'b', 'c')
  await waitUntilIdle(await startServer(options))

  expect(seen).toEqual(['a', 'root', 'b', 'c'])
})

test('with two servers each event is handled once, and the second takes over when the first stops', async () => {
  const { seen, plugin } = greeter('acme')
  const config = { plugins: [plugin] }
  const first = await startServer({ config })
  await waitUntilIdle(first)
  const second = await startServer({ config, databaseUrl: first.databaseUrl })

  await addUsers(first.app, 'a')
  await addUsers(second.app, 'b')
  await waitUntilIdle(first)
  await first.stop()
  await addUsers(second.app, 'c')
  await waitUntilIdle(second)

  expect(seen).toEqual(['root', 'a', 'b', 'c'])
})

test('a handler that throws harms no other, and gets the same event again, which retention keeps for it', async () => {
  let isDown = true
  const flaky = greeter('flaky', (username) => isDown && username === 'a')
  const steady = greeter('steady')
  const server = await startServer({ config: { plugins: [flaky.plugin, steady.plugin] } })
  const { app, clock, logs } = server
  async function keptAfterPruning() {
    await app.jobs.enqueue(app.db, 'events.prune', {})
    await waitUntilJobsComplete(app, 'events.prune')
    return (
      await app.db.tuples(`SELECT data->>'username' FROM events WHERE type = 'user_created' ORDER BY id`)
    ).flat()
  }

  await waitUntilIdle(server)
  await addUsers(app, 'a', 'b')
  clock.advance(31 * DAY)
  await addUsers(app, 'c')
  await expect.poll(() => steady.seen).toEqual(['root', 'a', 'b', 'c'])
  await expect.poll(() => logs).toContainEqual(expect.objectContaining({ reader: 'plugins/flaky.greet' }))
  expect(flaky.seen).toEqual(['root'])
  expect(await keptAfterPruning()).toEqual(['a', 'b', 'c'])

  isDown = false
  await waitUntilIdle(server)
  expect(flaky.seen).toEqual(steady.seen)
  expect(await keptAfterPruning()).toEqual(['c'])
})

test('a job that a command left is run by a server, with its data parsed, and again if it throws', async () => {
  const run = vi.fn().mockRejectedValueOnce(new Error('Not now'))
  const job = defineJob({ id: 'tidy', data: z.object({ room: z.string(), depth: z.int().default(1) }), run })
  const config = { plugins: [{ id: 'acme', jobs: [job] }] }
  const command = await openTestApp({ config })
  await command.app.plugins.contextOf(config.plugins[0]!).enqueue(job, { room: 'hall' })
  expect(run).not.toHaveBeenCalled()

  const { app } = await startServer({ config, databaseUrl: command.databaseUrl })
  await waitUntilJobsComplete(app, 'plugins/acme.tidy')

  expect(run.mock.calls.map(([data]) => data)).toEqual([
    { room: 'hall', depth: 1 },
    { room: 'hall', depth: 1 },
  ])
})

test('a schedule that is not valid stops the start, and the plugin is told to stop', async () => {
  const plugin = { id: 'acme', jobs: [{ id: 'tidy', schedule: 'now and then', run() {} }], stop: vi.fn() }
  const { muster, stop } = await openTestApp(
    { config: { plugins: [plugin] }, databaseUrl: await scratchDatabase() },
    true,
  )

  await expect(muster.serve()).rejects.toThrow(
    'The schedule "now and then" of plugins/acme.tidy is not valid',
  )
  await stop()
  expect(plugin.stop).toHaveBeenCalledOnce()
})

test('a link hook is called again until the link expires, and its error never carries the link into a log', async () => {
  const link = 'https://auth.example.org/reset?token=sesame'
  const hook = vi.fn(() => {
    if (hook.mock.calls.length === 2) clock.advance(2 * HOUR)
    throw Object.assign(new Error(`Cannot send ${link}`), { request: { link } })
  })
  const plugin: Plugin = { id: 'acme', hooks: { reset_password_email: hook } }
  const { app, clock, logs } = await startServer({ config: { plugins: [plugin] } })
  const user = (await app.plugins.contextOf(plugin).users.get('1'))!
  const message = {
    user,
    address: 'root@example.org',
    link,
    expiresAt: addMilliseconds(app.now(), HOUR),
    activates: false,
  }

  await app.change(OPERATOR, (change) => sendLink(change, 'reset_password_email', message))
  const jobs = await waitUntilJobsComplete(app, 'links/acme')

  expect(hook).toHaveBeenCalledTimes(2)
  expect(hook).toHaveBeenCalledWith(message, expect.anything())
  expect(JSON.stringify(logs)).toContain('Cannot send (the link)')
  expect(JSON.stringify([logs, jobs])).not.toContain('sesame')
})
