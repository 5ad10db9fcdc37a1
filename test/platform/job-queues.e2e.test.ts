import { defineJob, definePlugin, z } from '@muster-auth/sdk'
import { PgBoss } from 'pg-boss'
import { expect, onTestFinished, test } from 'vitest'
import { MAX_JOB_TIMEOUT_MS } from '../../server/platform/job-queues.ts'
import { waitUntilJobsComplete } from '../plugin-api/queue.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'

const NAME = 'plugins/acme.count'
const NEW_YEAR = '0 0 1 1 *'

/** The options with which 0.1.0 made its queues. */
const OLD_OPTIONS = {
  retryLimit: 15,
  retryDelay: 1,
  retryBackoff: true,
  retryDelayMax: 3600,
  notify: true,
  heartbeatSeconds: 60,
}

function createCounter(schedule: string | undefined, work: (n: number) => unknown) {
  const data = z.object({ n: z.int().default(0) })
  const job = defineJob({ id: 'count', schedule, data, run: ({ n }) => work(n) })
  const plugin = definePlugin({ id: 'acme', jobs: [job] })
  const enqueue = ({ app }, n: number) => app.plugins.contextOf(plugin).enqueue(job, { n })
  return { config: { plugins: [plugin] }, enqueue }
}

async function connectBoss(connectionString: string) {
  const boss = await new PgBoss({ connectionString, supervise: false, schedule: false }).start()
  onTestFinished(() => boss.stop({ graceful: false }))
  return boss
}

test.each([
  ['has lost its schedule', 'stately', undefined],
  ['keeps its schedule', 'stately', NEW_YEAR],
  ['has got a schedule', 'standard', NEW_YEAR],
])('a job from 0.1.0 that %s loses no run, when two servers start together', async (_, policy, schedule) => {
  const databaseUrl = await scratchDatabase()
  const old = await connectBoss(databaseUrl)
  await old.createQueue(NAME, { ...OLD_OPTIONS, policy })
  await old.send(NAME, { n: 1 })
  const done: number[] = []
  const { config, enqueue } = createCounter(schedule, (n) => done.push(n))

  const servers = await Promise.all([1, 2].map(() => openTestApp({ config, databaseUrl }, true)))
  for (const n of [2, 3, 4, 5]) await enqueue(servers[n % 2]!, n)
  const runs = await old.findJobs(NAME)
  expect(runs.map(({ expireInSeconds }) => expireInSeconds * 1000 > MAX_JOB_TIMEOUT_MS)).toEqual(
    Array(5).fill(true),
  )

  await Promise.all(servers.map(({ muster }) => muster.serve()))
  await waitUntilJobsComplete(servers[0]!.app, NAME)
  expect(done.toSorted((a, b) => a - b)).toEqual([1, 2, 3, 4, 5])
})

test('scheduled runs do not pile up behind an enqueued run, and no other server runs one beside it', async () => {
  const databaseUrl = await scratchDatabase()
  await (await connectBoss(databaseUrl)).createQueue(NAME, { ...OLD_OPTIONS, policy: 'standard' })
  const mayFinish = Promise.withResolvers<void>()
  const begun: number[] = []
  const { config, enqueue } = createCounter(NEW_YEAR, (n) => (begun.push(n), mayFinish.promise))
  const first = await startServer({ config, databaseUrl })
  await enqueue(first, 1)
  await expect.poll(() => begun).toEqual([1])

  // The queue goes by the database's clock. So each new server is told that the time came while none was running.
  for (const year of [2020, 2021]) {
    await execute(
      databaseUrl,
      `UPDATE pgboss.version SET cron_on = '${year}-06-01'`,
      `UPDATE pgboss.schedule SET created_on = '${year}-06-01', sent_on = '${year}-06-01' WHERE name = '${NAME}'`,
    )
    await startServer({ config, databaseUrl })
    const fired = `SELECT FROM pgboss.schedule WHERE name = $1 AND sent_on > '2022-01-01'`
    await expect.poll(() => first.app.db.query(fired, [NAME])).toHaveLength(1)
  }
  expect(begun).toEqual([1])

  mayFinish.resolve()
  await waitUntilJobsComplete(first.app, NAME)
  expect(begun).toEqual([1, 0])
})

test('the log names each run that is taken from a dead server, and each that is given up on', async () => {
  const databaseUrl = await scratchDatabase()
  const { config, enqueue } = createCounter(
    undefined,
    (n) => n === 3 && Promise.reject(new Error('Not three')),
  )
  const command = await openTestApp({ config, databaseUrl })
  for (const n of [1, 2]) await enqueue(command, n)
  const dead = await connectBoss(databaseUrl)
  await dead.fetch(NAME, { batchSize: 2 })
  await execute(
    databaseUrl,
    `UPDATE pgboss.job SET heartbeat_on = '2020-01-01', retry_count = CASE data->>'n' WHEN '2' THEN 15 ELSE 0 END`,
  )
  await dead.supervise(NAME)
  await enqueue(command, 3)
  await execute(databaseUrl, `UPDATE pgboss.job SET retry_count = 15 WHERE data->>'n' = '3'`)

  const { logs } = await startServer({ config, databaseUrl })

  const line = (text: string, reason: string) =>
    expect.objectContaining({ job: NAME, msg: expect.stringContaining(text), reason })
  await expect
    .poll(() => logs)
    .toEqual(
      expect.arrayContaining([
        line('starts again', 'job heartbeat timeout'),
        line('given up', 'job heartbeat timeout'),
        line('given up', 'Not three'),
      ]),
    )
})
