import { defineJob, definePlugin, z } from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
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
