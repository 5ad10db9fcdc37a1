import { defineEvent, defineJob, z, type Plugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { createUser } from '../../server/accounts/users.ts'
import { OPERATOR } from '../../server/platform/access/actor.ts'
import { withTimeout } from '../../server/platform/time.ts'
import { openTestApp } from '../support/server.ts'

const noted = defineEvent({ name: 'noted', data: z.object({ text: z.string(), at: z.date().optional() }) })
const tidy = defineJob({ id: 'tidy', data: noted.data, run() {} })
const migrations = [{ name: 'notes', sql: 'CREATE TABLE notes (text text PRIMARY KEY)' }]
const acme: Plugin = { id: 'acme', migrations, events: [noted], jobs: [tidy] }
const other: Plugin = { id: 'other', migrations }

async function setUp(...more: Plugin[]) {
  const { app, logs } = await openTestApp({ config: { plugins: [acme, other, ...more] } })
  await createUser(app, OPERATOR, { username: 'ada' })
  const context = app.plugins.contextOf(acme)
  const column = async (sql: string) => (await app.db.tuples(`${sql} ORDER BY 1`)).flat()

  /** Leaves a row, an event and a job. */
  async function note(text: string) {
    await context.sql`INSERT INTO notes VALUES (${text})`
    await context.emit(noted, '1', { text })
    await context.enqueue(tidy, { text })
  }
  async function expectNotes(...texts: string[]) {
    expect({
      rows: await column('SELECT text FROM plugin_acme.notes'),
      events: await column(`SELECT data->>'text' FROM events WHERE type = 'plugin.noted'`),
      jobs: await column(`SELECT data->>'text' FROM pgboss.job WHERE name = 'plugins/acme.tidy'`),
    }).toEqual({ rows: texts, events: texts, jobs: texts })
  }
  const noteAndFail = (text: string) =>
    context.transaction(async () => {
      await note(text)
      throw new Error('Changed my mind')
    })
  return { app, logs, context, note, noteAndFail, expectNotes }
}

test('rows, events and jobs commit together or not at all, and an inner transaction fails alone', async () => {
  const { context, note, noteAndFail, expectNotes } = await setUp()

  await expect(noteAndFail('lost')).rejects.toThrow('Changed my mind')
  await context.transaction(async () => {
    await note('a')
    await expect(noteAndFail('inner')).rejects.toThrow('Changed my mind')
    await expect(context.transaction(() => note('a'))).rejects.toThrow('duplicate key')
    await note('b')
  })

  await expectNotes('a', 'b')
})

test('inner transactions that are begun together do not undo each other', async () => {
  const { context, note, noteAndFail, expectNotes } = await setUp()
  const keep = (text: string) => context.transaction(() => note(text))

  await context.transaction(() => Promise.allSettled([keep('a'), noteAndFail('lost'), keep('b')]))

  await expectNotes('a', 'b')
})

test('an inner transaction that is given up on is undone whole, and its late end harms nothing', async () => {
  const { context, note, expectNotes } = await setUp()
  const [begun, late] = [Promise.withResolvers<void>(), Promise.withResolvers<void>()]

  await context.transaction(async () => {
    let straggler: Promise<void> | undefined
    const abandoned = context.transaction(async () => {
      await note('before')
      straggler = context.transaction(() => note('inside').then(() => (begun.resolve(), late.promise)))
      await begun.promise
      await withTimeout(1, () => straggler)
    })
    await expect(abandoned).rejects.toThrow('No answer')
    await note('kept')
    late.resolve()
    await expect(straggler).rejects.toThrow('The transaction has ended')
  })

  await expectNotes('kept')
})

test("sql takes values as parameters, in the plugin's own schema, and secrets open only for their plugin", async () => {
  const { app, context, note } = await setUp()
  const stranger = app.plugins.contextOf(other)
  const text = `'); DROP TABLE notes; --`
  await note(text)

  expect(await context.sql`SELECT * FROM notes WHERE text = ANY(${[text]})`).toEqual([{ text }])
  expect(await stranger.sql`SELECT * FROM notes`).toEqual([])
  await expect(context.sql`SELECT * FROM users`).rejects.toThrow('relation "users" does not exist')

  const sealed = context.secrets.seal('sesame')
  expect(sealed).not.toContain('sesame')
  expect(context.secrets.open(sealed)).toBe('sesame')
  expect([stranger.secrets.open(sealed), context.secrets.open(sealed.slice(1))]).toEqual([
    undefined,
    undefined,
  ])
})

test('what could never be delivered is refused at once', async () => {
  const { app, context, expectNotes } = await setUp()
  const stranger = app.plugins.contextOf(other)
  const dated = { text: 'a', at: new Date() }

  await expect(stranger.emit(noted, '1', { text: 'a' })).rejects.toThrow('does not list the event "noted"')
  await expect(stranger.enqueue(tidy, { text: 'a' })).rejects.toThrow('does not list the job "tidy"')
  await expect(context.emit(noted, 'ada', { text: 'a' })).rejects.toThrow('not the id of a user')
  await expect(context.emit(noted, '1', dated)).rejects.toThrow('expected date')
  await expect(context.enqueue(tidy, dated)).rejects.toThrow('expected date')
  await expectNotes()
})

test('a hook that wakes after its deadline can write nothing', async () => {
  const { app, expectNotes } = await setUp()
  const options = { part: 'hook', endsWithCall: true, signal: AbortSignal.abort(new Error('Too late')) }
  const { sql, emit, enqueue } = await app.plugins.call(acme, options, (context) => context)

  await expect(async () => sql`INSERT INTO notes VALUES ('late')`).rejects.toThrow('Too late')
  await expect(emit(noted, '1', { text: 'late' })).rejects.toThrow('Too late')
  await expect(enqueue(tidy, { text: 'late' })).rejects.toThrow('Too late')
  await expectNotes()
})

test('addresses are set all or none', async () => {
  const { app, context } = await setUp()
  const { users } = context
  await createUser(app, OPERATOR, { username: 'bob' })
  await createUser(app, OPERATOR, { username: 'cy', email: 'cy@example.org' })
  const ada = { userId: '1', email: 'ada@example.org' }

  await expect(users.setEmails([ada, { userId: '2', email: 'CY@example.org' }])).rejects.toThrow(
    'another user',
  )
  await expect(users.setEmails([ada, { userId: '2', email: 'bob' }])).rejects.toThrow('Expected an email')
  await expect(users.setEmails([ada, { ...ada, email: null }])).rejects.toThrow('two addresses')
  expect(await users.count({ emailStatus: ['BLANK'] })).toBe(2)

  expect(await users.setEmails([ada, { userId: '99', email: 'gone@example.org' }])).toEqual(['1'])
  expect(await users.list({ emailStatus: ['REAL'], after: '1' })).toMatchObject([{ username: 'cy' }])
  expect([await users.get('1'), await users.get('ada')]).toMatchObject([{ email: ada.email }, undefined])
})

test('a hook that throws is logged and undone, and the change and the other hooks go on', async () => {
  const hooked = (id: string, hook: (text: string) => Promise<unknown>): Plugin => ({
    id,
    hooks: { change_email: () => hook(id).then(() => undefined) },
  })
  const { context, logs, note, expectNotes } = await setUp(
    hooked('broken', (text) => note(text).then(() => context.sql`SELECT nonsense`)),
    hooked('sound', (text) => note(text)),
  )

  await context.users.setEmails([{ userId: '1', email: 'ada@example.org' }])

  expect(await context.users.get('1')).toMatchObject({ email: 'ada@example.org' })
  await expectNotes('sound')
  expect(logs).toContainEqual(expect.objectContaining({ msg: 'A hook failed', plugin: 'broken' }))
})
