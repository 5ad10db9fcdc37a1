import { defineJob, definePlugin, z } from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import pg from 'pg'
import { expect, test, vi } from 'vitest'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'

test('a worker goes through a backlog without being woken for each job', async () => {
  const done: number[] = []
  const job = defineJob({ id: 'count', data: z.object({ n: z.int() }), run: ({ n }) => void done.push(n) })
  const plugin = definePlugin({ id: 'backlog', jobs: [job] })
  const config = { plugins: [plugin] }
  const { app, databaseUrl } = await openTestApp({ config })
  for (const n of range(40)) await app.plugins.contextOf(plugin).enqueue(job, { n })

  await startServer({ config, databaseUrl })

  await expect.poll(() => done).toEqual(range(40))
})

test('a server that is stopping takes no new job, however long the database takes to disconnect', async () => {
  const [mayFinish, mayDisconnect] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()]
  const begun: number[] = []
  const run = ({ n }) => (begun.push(n), mayFinish.promise)
  const job = defineJob({ id: 'wait', data: z.object({ n: z.int() }), run })
  const plugin = definePlugin({ id: 'slow', jobs: [job] })
  const databaseUrl = await scratchDatabase()
  const { app, stop } = await startServer({ config: { plugins: [plugin] }, databaseUrl })
  const states = async () =>
    (
      await app.db.tuples(`SELECT state FROM pgboss.job WHERE name = 'plugins/slow.wait' ORDER BY data->'n'`)
    ).flat()
  for (const n of [1, 2]) await app.plugins.contextOf(plugin).enqueue(job, { n })
  await expect.poll(() => begun).toEqual([1])

  // oxlint-disable-next-line typescript/no-misused-promises -- without a callback, `end` returns a promise
  const end = vi.spyOn(pg.Client.prototype, 'end').mockImplementationOnce(async function (this: pg.Client) {
    await mayDisconnect.promise
    return this.end()
  })
  const stopped = stop()
  await expect.poll(() => end).toHaveBeenCalled()
  mayFinish.resolve()
  await expect.poll(states).toContain('completed')
  mayDisconnect.resolve()
  await stopped

  expect(begun).toEqual([1])
})
