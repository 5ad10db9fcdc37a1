import { once } from 'node:events'
import { defineHandler, defineJob, definePlugin, events } from '@muster-auth/sdk'
import { expect, test, vi } from 'vitest'
import { attemptJob, type JobRun } from '../../server/platform/job-attempts.ts'
import { waitUntilJobsComplete } from '../plugin-api/queue.ts'
import { execute } from '../support/postgres.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { manualTimeout } from '../support/timeouts.ts'

const countOutcomes = async ({ metrics }, queue: string) =>
  Object.fromEntries(
    (await metrics.jobs.get()).values
      .filter(({ labels, value }) => labels.queue === queue && value > 0)
      .map(({ labels, value }) => [labels.outcome, value]),
  )

const line = (text: string, fields = {}) =>
  expect.objectContaining({ msg: expect.stringContaining(text), ...fields })

test('a job that passes its time limit is aborted, logged, counted and retried, even if it then returns', async () => {
  const timeout = manualTimeout()
  const signals: AbortSignal[] = []
  const job = defineJob({
    id: 'long',
    timeoutMs: timeout.ms,
    async run(_data, { signal }) {
      if (signals.push(signal) === 1) await once(signal, 'abort')
    },
  })
  const plugin = definePlugin({ id: 'acme', jobs: [job] })
  const { app, logs } = await startServer({ config: { plugins: [plugin] } })
  await app.plugins.contextOf(plugin).enqueue(job, {})
  await expect.poll(() => signals).toHaveLength(1)

  timeout.expire()
  await waitUntilJobsComplete(app, 'plugins/acme.long')

  expect(signals.map(({ aborted }) => aborted)).toEqual([true, false])
  expect(logs).toEqual([line(`The job plugins/acme.long has passed its time limit of ${timeout.ms} ms`)])
  expect(await countOutcomes(app, 'plugins/acme.long')).toEqual({ timed_out: 1, done: 1 })
})

test('a job that the queue takes away is aborted, and the log says so if it goes on running', async () => {
  const { app, logs } = await openTestApp()
  const claim = new AbortController()
  const run = vi.fn((_data, _signal) => new Promise(() => undefined))
  const taken = { id: '1', retryCount: 0, signal: claim.signal } as JobRun
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  const attempt = attemptJob(app, { name: 'deaf', run }, taken, new AbortController().signal).catch(String)
  claim.abort(new Error('The claim is lost'))
  await vi.advanceTimersByTimeAsync(5000).finally(() => vi.useRealTimers())

  expect(await attempt).toContain('The claim is lost')
  expect(run.mock.calls[0]![1].aborted).toBe(true)
  expect(logs).toEqual([line('has taken a job away', { job: 'deaf' }), line('may overlap', { job: 'deaf' })])
})

test('a shutdown aborts a job and a handler, and both come again, even after a last attempt', async () => {
  const timeout = manualTimeout()
  const signals: AbortSignal[] = []
  const wait = (_input, { signal }) => (signals.push(signal), once(signal, 'abort'))
  const job = defineJob({ id: 'wait', run: wait })
  const handler = defineHandler({ id: 'wait', event: events.user_created, handle: wait })
  const plugin = definePlugin({ id: 'acme', jobs: [job], handlers: [handler] })
  const config = { plugins: [plugin], shutdown: { timeoutMs: timeout.ms } }
  const { app, databaseUrl, logs, stop } = await startServer({ config })
  await app.plugins.contextOf(plugin).enqueue(job, {})
  await expect.poll(() => signals).toHaveLength(2)
  await app.db.query('UPDATE pgboss.job SET retry_limit = 0')

  const stopped = stop()
  await expect
    .poll(() => (timeout.expire('all'), signals.map(({ aborted }) => aborted)))
    .toEqual([true, true])
  await stopped

  expect(logs).toContainEqual(line('goes back to the queue', { job: 'plugins/acme.wait' }))
  expect(await countOutcomes(app, 'plugins/acme.wait')).toEqual({ interrupted: 1 })
  expect(
    await execute(
      databaseUrl,
      `SELECT state, position < (SELECT min(id) FROM events WHERE type = 'user_created') AS "isUnhandled"
       FROM pgboss.job JOIN event_cursors ON reader = name`,
    ),
  ).toEqual([{ state: 'retry', isUnhandled: true }])
})
