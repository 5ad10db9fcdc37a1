import { defineEvent, definePlugin, z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import type { Client } from '../support/client.ts'
import { createCommunityBuilder } from '../support/community.ts'
import { startServer } from '../support/server.ts'

/** Reads the first frames of an event stream, each as its fields. */
async function readFrames(client: Client, field: string, count: number, headers = {}) {
  const query = new URLSearchParams({ query: `subscription { ${field} }` })
  const response = await client.fetch(`/graphql?${query}`, {
    headers: { accept: 'text/event-stream', ...headers },
  })
  let text = ''
  for await (const chunk of response.body!.pipeThrough(new TextDecoderStream())) {
    text += chunk
    if (text.split('\n\n').length > count) break
  }
  return text
    .split('\n\n', count)
    .map((frame) =>
      Object.fromEntries([...frame.matchAll(/^(\w+): (.*)$/gm)].map(([, name, value]) => [name, value])),
    )
}

test("a plugin's events have ids without `cursor`, and Last-Event-ID wins over `after`", async () => {
  const noted = defineEvent({ name: 'noted', data: z.object({ text: z.string() }) })
  const plugin = definePlugin({
    id: 'acme',
    events: [noted],
    subscriptions: [{ name: 'noted', description: 'For a test.', event: noted }],
  })
  const { admin, app } = await startServer({ config: { plugins: [plugin] } })
  const { eventCursor: start } = await admin.query('{ eventCursor }')
  expect(await readFrames(admin, 'noted { text }', 1)).toEqual([{ id: start }])
  const context = app.plugins.contextOf(app.plugins.all.find(({ id }) => id === 'acme')!)
  for (const text of ['a', 'b', 'c']) await context.emit(noted, '1', { text })

  const field = `noted(after: "${start}") { text }`
  const [opening, first, ...rest] = await readFrames(admin, field, 4)
  expect([opening, first]).toEqual([
    { id: start },
    { id: String(Number(start) + 1), event: 'next', data: '{"data":{"noted":{"text":"a"}}}' },
  ])
  for (const stale of [field, 'noted(after: "nonsense") { text }'])
    expect(await readFrames(admin, stale, 3, { 'last-event-id': first.id })).toEqual([
      { id: first.id },
      ...rest,
    ])

  const [, refusal] = await readFrames(admin, field, 2, { 'last-event-id': 'nonsense' })
  expect(JSON.parse(refusal.data).errors).toMatchObject([
    { message: 'The header Last-Event-ID is not a cursor.', extensions: { code: 'invalid_cursor' } },
  ])
})

test('an event that cannot be loaded gets no id, so that an EventSource resumes with it', async () => {
  const server = await startServer()
  const { eventCursor: start } = await server.admin.query('{ eventCursor }')
  await createCommunityBuilder(server).group('Fleet', { members: [{ id: '1' }] })

  await server.app.db.query('ALTER TABLE groups RENAME description TO away')
  const frames = await readFrames(server.admin, `membershipChanged(after: "${start}") { group { name } }`, 3)
  await server.app.db.query('ALTER TABLE groups RENAME away TO description')

  expect(frames).toEqual([
    { id: start },
    { event: 'next', data: expect.stringContaining('"extensions":{"code":"internal_error"}') },
    { event: 'complete' },
  ])
})
