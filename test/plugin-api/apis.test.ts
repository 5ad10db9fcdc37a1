import { once } from 'node:events'
import { defineApi, definePlugin, provideApi, Refusal, RetryAfter, ServiceError } from '@muster-auth/sdk'
import { buildContext } from '@muster-auth/sdk/testing'
import { expect, test, vi } from 'vitest'
import { openTestApp } from '../support/server.ts'

interface Notes {
  add(text: string, error?: Error): Promise<void>
  list(): Promise<string[]>
  loop(): Promise<void>
  hang(begun: () => void): Promise<unknown>
}

const notesApi = defineApi<Notes>('notes')

const notes = (id: string) =>
  definePlugin({
    id,
    migrations: [{ name: 'notes', sql: 'CREATE TABLE notes (text text)' }],
    provides: [
      provideApi(notesApi, ({ sql, use, signal }) => ({
        async add(text, error) {
          await sql`INSERT INTO notes VALUES (${text})`
          if (error) throw error
        },
        list: async () => (await sql<{ text: string }>`TABLE notes`).map(({ text }) => text),
        loop: () => use(notesApi)!.loop(),
        hang: (begun) => (begun(), once(signal, 'abort')),
      })),
    ],
  })

async function openWithProviders() {
  const user = definePlugin({ id: 'user' })
  const opened = await openTestApp({ config: { plugins: [user, notes('north'), notes('south')] } })
  const context = opened.app.plugins.contextOf(user)
  return { ...opened, user, context, api: context.use(notesApi)! }
}

test("an API is found by its id, works on its provider's tables, and joins a transaction", async () => {
  const { context, api } = await openWithProviders()
  expect(context.use(defineApi('other'))).toBeUndefined()
  expect(context.use(notesApi, 'user')).toBeUndefined()
  const south = await Promise.resolve(context.use(defineApi<Notes>('notes'), 'south')!)
  await south.add('south')

  await context.transaction(async () => {
    await Promise.all([api.add('one'), api.add('two')])
    await api.add('failed', new Error('Broken')).catch(String)
  })
  const undone = context.transaction(() => api.add('undone').then(() => Promise.reject(new Error('Undo'))))
  await expect(undone).rejects.toThrow('Undo')

  expect(await context.use(notesApi, 'north')!.list()).toEqual(['one', 'two'])
  expect(await south.list()).toEqual(['south'])
})

test('expected errors pass through, and others are logged once under the provider', async () => {
  const { api, logs } = await openWithProviders()
  for (const error of [new Refusal({ code: 'full', message: 'It is full.' }), new RetryAfter(5)])
    await expect(api.add('', error)).rejects.toBe(error)
  expect(logs).toEqual([])

  const gone = ServiceError.gone()
  const wrapped = await api.add('', gone).catch((error) => error)
  expect(wrapped).not.toBeInstanceOf(ServiceError)
  expect(wrapped.cause).toBe(gone)
  await expect((api as any).newer()).rejects.toThrow(/notes.newer to the plugin "north".*no such function/)
  await expect(api.loop()).rejects.toThrow(/more than 8 deep: notes.loop > notes.loop/)
  expect(logs).toMatchObject(
    ['add', 'newer', 'loop'].map((name) => ({ plugin: 'north', api: `notes.${name}` })),
  )
})

test("a call ends with its caller's signal, or after a minute", async () => {
  const { app, user, api } = await openWithProviders()
  const caller = new AbortController()
  await app.plugins.call(user, { part: 'test', signal: caller.signal }, async ({ use }) => {
    await use(notesApi)!.hang(() => setImmediate(() => caller.abort(new Error('Stopped'))))
    await expect(use(notesApi)!.list()).rejects.toThrow('Stopped')
  })

  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  const hanging = api.hang(() => setImmediate(() => vi.advanceTimersByTime(60_000)))
  await expect(hanging.finally(() => vi.useRealTimers())).rejects.toThrow(/notes.hang.*within 60000 ms/)
})

test('a test context has only the stand-ins that it is given', async () => {
  const clockApi = defineApi<{ read(): Promise<Date> }>('clock')
  const provides = [provideApi(clockApi, ({ now }) => ({ read: async () => now() }))]
  expect(
    await buildContext({ provides, now: () => new Date(5) })
      .use(clockApi)!
      .read(),
  ).toEqual(new Date(5))
  expect(buildContext({ provides }).use(notesApi)).toBeUndefined()
  expect(buildContext().use(clockApi)).toBeUndefined()
})
