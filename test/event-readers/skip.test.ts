import { once } from 'node:events'
import { syncBuiltinESMExports } from 'node:module'
import timers from 'node:timers/promises'
import { defineHandler, events } from '@muster-auth/sdk'
import { expect, onTestFinished, test, vi } from 'vitest'
import { createUser } from '../../server/accounts/users.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { MINUTE } from '../../server/platform/time.ts'
import { startServer } from '../support/server.ts'
import { waitUntilIdle } from '../support/subscriptions.ts'
import { NEVER_MS } from '../support/timeouts.ts'

const reader = 'plugins/acme.greet'
const READERS = '{ eventReaders { name lagEvents failure { eventId eventType attempts since message } } }'

test('a superuser is told of a stuck handler once, and skips its event from another server, in mid-attempt', async () => {
  const seen: string[] = []
  const attempts: AbortSignal[] = []
  const greet = defineHandler({
    id: 'greet',
    event: events.user_created,
    async handle({ data: { username } }, { signal }) {
      if (username !== 'poison') return void seen.push(username)
      if (attempts.push(signal) === 3) await once(signal, 'abort')
      throw new Error('It is \0poison')
    },
  })
  const plugins = [{ id: 'acme', handlers: [greet] }]
  const worker = await startServer({ config: { plugins } })
  const { app, databaseUrl, clock, logs } = worker
  const { admin } = await startServer({ config: { plugins, role: 'api' }, databaseUrl })
  const getStatus = async () => (await admin.query(READERS)).eventReaders.find(({ name }) => name === reader)
  const since = clock.now().toISOString()
  for (const username of ['poison', 'ada']) await createUser(app, OPERATOR, { username })
  await expect.poll(() => attempts).toHaveLength(3)

  const { failure, lagEvents } = await getStatus()
  const { eventId } = failure
  expect(failure).toEqual({ eventId, eventType: 'user_created', attempts: 2, since, message: 'It is poison' })
  expect(lagEvents).toBeGreaterThan(1)
  const advice = expect.stringContaining(`skipEvent(input: { reader: "${reader}", eventId: "${eventId}" })`)
  expect(logs).toContainEqual(expect.objectContaining({ reader, eventType: 'user_created', advice }))

  const countNotifications = () => (
    app.poller.wake(),
    app.db.prisma.notification.count({ where: { kind: 'handler_stuck' } })
  )
  expect(await countNotifications()).toBe(0)
  clock.advance(MINUTE)
  await expect.poll(countNotifications).toBe(1)

  for (const [input, code] of [
    [{ reader, eventId: String(Number(eventId) + 1) }, 'not_failing'],
    [{ reader, eventId: '9'.repeat(30) }, 'not_failing'],
    [{ reader: 'services', eventId }, 'not_skippable'],
    [{ reader: 'pruned', eventId }, 'not_found'],
  ] as const) {
    expect(await admin.refusal('skipEvent', input)).toBe(code)
  }
  await admin.mutate('skipEvent', { reader, eventId })
  await waitUntilIdle(worker)

  expect([seen, attempts.length, attempts[2]!.aborted]).toEqual([['root', 'ada'], 3, true])
  expect(await getStatus()).toEqual({ name: reader, lagEvents: 0, failure: null })
  expect(await admin.refusal('skipEvent', { reader, eventId })).toBe('not_failing')
  expect(await countNotifications()).toBe(1)
  expect(
    await app.db.tuples(`SELECT input FROM audit_log WHERE action = 'skipEvent' AND outcome = 'succeeded'`),
  ).toEqual([[{ reader, eventId }]])
})

test('a skip ends the pause before the next attempt', async () => {
  // The first pause of a reader, which is 250 ms, becomes one that only a skip can end.
  const { setTimeout: sleep } = timers
  const spy = vi
    .spyOn(timers, 'setTimeout')
    .mockImplementation((ms, ...rest) => sleep(ms === 250 ? NEVER_MS : ms, ...rest))
  syncBuiltinESMExports()
  onTestFinished(() => (spy.mockRestore(), syncBuiltinESMExports()))
  const handle = vi.fn().mockRejectedValueOnce(new Error('Not this one'))
  const plugins = [{ id: 'acme', handlers: [{ id: 'greet', event: events.user_created, handle }] }]
  const server = await startServer({ config: { plugins } })
  await createUser(server.app, OPERATOR, { username: 'ada' })
  await expect.poll(() => spy).toHaveBeenCalledWith(250, undefined, expect.anything())

  await server.admin.mutate('skipEvent', { reader, eventId: handle.mock.calls[0]![0].id })
  await waitUntilIdle(server)

  expect(handle.mock.calls.map(([{ data }]) => data.username)).toEqual(['root', 'ada'])
})

test('readers that have nothing to handle move their cursors in one statement', async () => {
  const server = await startServer()
  const { app } = server
  await waitUntilIdle(server)
  const query = vi.spyOn(app.db.prepared, 'query')

  await app.change(OPERATOR, async (change) => change.emit({ type: 'logged_out', userId: 1, data: {} }))
  await waitUntilIdle(server)

  expect(query.mock.calls.filter(([text]) => text.includes('UPDATE event_cursors'))).toHaveLength(1)
})
