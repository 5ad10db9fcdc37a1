import { defineJob, definePlugin, RetryAfter, ServiceError, z } from '@muster-auth/sdk'
import { range } from 'es-toolkit'
import { expect, test } from 'vitest'
import type { JobRun } from '../../server/platform/job-attempts.ts'
import { NOTIFY_CHANNEL_SQL } from '../../server/platform/job-queues.ts'
import { postponeIfOverLimit } from '../../server/platform/postponed-runs.ts'
import { addMilliseconds, DAY, HOUR } from '../../server/platform/time.ts'
import { waitUntilIdle } from '../../server/testing/wait-until-idle.ts'
import { startServer } from '../support/server.ts'

/** A server with one job. Each run is noted in `begun`, and then does what `actions` has next for its text. */
async function startJobServer(options = {}) {
  const begun: string[] = []
  const actions: Record<string, (() => unknown)[]> = {}
  const job = defineJob({
    id: 'note',
    data: z.object({ text: z.string().default('scheduled') }),
    ...options,
    async run({ text }) {
      begun.push(text)
      await actions[text]?.shift()?.()
    },
  })
  const plugin = definePlugin({ id: 'acme', jobs: [job] })
  const config = { plugins: [plugin] }
  const server = await startServer({ config })
  const context = server.app.plugins.contextOf(plugin)
  return {
    ...server,
    config,
    context,
    begun,
    actions,
    enqueue: (text: string, given?: any) => context.enqueue(job, { text }, given),
    after: (milliseconds: number) => addMilliseconds(server.clock.now(), milliseconds),
    /** Makes the next run with this text wait until the result is called. */
    block: (text: string) => {
      const { promise, resolve } = Promise.withResolvers<void>()
      actions[text] = [() => promise]
      return resolve
    },
    runsAfter: async (milliseconds: number) => {
      server.clock.advance(milliseconds)
      await waitUntilIdle(server.app, 30_000)
      return begun.splice(0)
    },
    waitFor: async (state: string, count: number) => {
      const sql = `SELECT FROM pgboss.job WHERE name = 'plugins/acme.note' AND state = $1`
      await expect
        .poll(() => (server.app.poller.wake(), server.app.db.query(sql, [state])))
        .toHaveLength(count)
    },
  }
}

const throwing = (error: Error) => () => {
  throw error
}

test('runs start by the injected clock, and twins take the earliest start and the newest data', async () => {
  const { enqueue, after, runsAfter, context } = await startJobServer()
  await enqueue('plain', { startAt: after(HOUR) })
  await enqueue('plain', { startAt: after(HOUR) })
  await enqueue('a1', { key: 'a', startAt: after(3 * HOUR) })
  await enqueue('a2', { key: 'a', startAt: after(2 * HOUR) })
  await enqueue('a3', { key: 'a', startAt: after(4 * HOUR) })
  await enqueue('past', { key: 'b', startAt: new Date(-8e15) })
  await context
    .transaction(() => enqueue('undone', { key: 'a' }).then(throwing(new Error('Undo'))))
    .catch(String)

  expect(await runsAfter(HOUR - 1)).toEqual(['past'])
  expect(await runsAfter(1)).toEqual(['plain', 'plain'])
  expect(await runsAfter(HOUR)).toEqual(['a3'])
  expect(await runsAfter(DAY)).toEqual([])

  for (const bad of [
    { key: '' },
    { key: 'k'.repeat(201) },
    { key: '\0' },
    { startAt: new Date(NaN) },
    { start: 1 },
  ])
    await expect(enqueue('bad', bad)).rejects.toThrow('The options for the job "note" are not valid')
})

test('a twin that waits for a worker or for a retry is joined too', async () => {
  const { app, enqueue, after, runsAfter, block, waitFor, actions } = await startJobServer()
  const finish = block('busy')
  await enqueue('busy')
  await enqueue('old', { key: 'a' })
  await waitFor('active', 1)
  await waitFor('created', 1)
  await enqueue('new', { key: 'a', startAt: after(HOUR) })
  finish()
  expect(await runsAfter(0)).toEqual(['busy', 'new'])

  await app.db.query('UPDATE pgboss.queue SET retry_delay = 3000')
  actions.failing = [throwing(new Error('Broken'))]
  await enqueue('failing', { key: 'a' })
  expect(await runsAfter(DAY)).toEqual(['failing'])
  await enqueue('mended', { key: 'a' })
  expect(await runsAfter(0)).toEqual(['mended'])
  await waitFor('retry', 0)
})

test('a run that is enqueued while its twin is under way comes after it, although a worker is free', async () => {
  const { enqueue, runsAfter, block, waitFor, begun } = await startJobServer({ concurrency: 3 })
  const finish = block('first')
  await enqueue('first', { key: 'a' })
  await expect.poll(() => begun).toEqual(['first'])
  await enqueue('second', { key: 'a' })
  await enqueue('third', { key: 'a' })
  await enqueue('other', { key: 'b' })
  await waitFor('completed', 1)
  expect(begun).toEqual(['first', 'other'])
  finish()
  expect(await runsAfter(0)).toEqual(['first', 'other', 'third'])
})

test('concurrency holds across servers, even when two workers take the last place together', async () => {
  const { app, config, databaseUrl, clock, enqueue, runsAfter, block, waitFor, begun } = await startJobServer(
    {
      concurrency: 2,
    },
  )
  const texts = range(6).map(String)
  const finishes = texts.map(block)
  for (const text of texts) await enqueue(text)
  await expect.poll(() => begun).toHaveLength(2)
  await startServer({ config, databaseUrl, clock })
  await waitFor('active', 2)

  const [extra] = await app.db.query<JobRun>(
    `UPDATE pgboss.job SET state = 'active' WHERE data->>'text' = '5' RETURNING name, id, retry_count AS "retryCount"`,
  )
  expect(await postponeIfOverLimit(app.db, extra!, 2, app.now())).toBe(true)
  await waitFor('created', 4)
  expect(begun).toHaveLength(2)

  for (const finish of finishes) finish()
  expect((await runsAfter(0)).toSorted()).toEqual(texts)
})

test('RetryAfter waits by the clock for at most a week, keeps the count of attempts, and logs nothing', async () => {
  const { app, logs, enqueue, runsAfter, actions } = await startJobServer({ schedule: '0 0 29 2 *' })
  const errors = [new RetryAfter(HOUR), ServiceError.retryAfter(Infinity), new RetryAfter(NaN)]
  actions.limited = errors.map(throwing)
  await enqueue('limited')
  expect(await runsAfter(0)).toEqual(['limited'])
  await app.db.query('UPDATE postponed_runs SET failures = 15')

  for (const pauseMs of [HOUR, 7 * DAY, 1000]) {
    expect(await runsAfter(pauseMs - 1)).toEqual([])
    expect(await runsAfter(1)).toEqual(['limited'])
  }
  expect(
    await app.db.tuples(`SELECT state, retry_count FROM pgboss.job WHERE data->>'text' = 'limited'`),
  ).toEqual([['completed', 15]])
  expect(logs).toEqual([])
})

test('scheduled runs that ask for a pause do not pile up', async () => {
  const { app, runsAfter, actions, enqueue } = await startJobServer({ schedule: '0 0 29 2 *' })
  actions.scheduled = range(2).map(() => throwing(new RetryAfter(HOUR)))
  await enqueue('start')
  expect(await runsAfter(0)).toEqual(['start'])
  for (const _ of range(2)) {
    // This is what the schedule does when it fires.
    await app.db.query(
      `WITH run AS (INSERT INTO pgboss.job (name, policy) VALUES ('plugins/acme.note', 'stately') RETURNING name)
       SELECT pg_notify(${NOTIFY_CHANNEL_SQL}, name) FROM run`,
    )
    expect(await runsAfter(0)).toEqual(['scheduled'])
  }
  expect(await runsAfter(DAY)).toEqual(['scheduled'])
})
