import { z } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { execute, buildDatabaseUrl } from '../support/postgres.ts'
import { scratchDatabase } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'

test.for<[string, any, RegExp]>([
  [
    'every wrong setting',
    { port: 'high', sessions: { days: 1 } },
    /port: .*number[^]*sessions.days: There is no/,
  ],
  ['a factory that was not called', { plugins: [() => ({ id: 'acme' })] }, /plugins\[0\] is a function/],
  ['a plugin that is missing', { plugins: [undefined] }, /"plugins\[0\]" is not valid/],
  [
    'an id that is used twice',
    { plugins: [{ id: 'acme' }, { id: 'acme' }] },
    /Two plugins have the id "acme"/,
  ],
  ['a misspelt part of a plugin', { plugins: [{ id: 'acme', filtres: [] }] }, /"acme"[^]*filtres/],
  [
    'half a filter',
    { plugins: [{ id: 'acme', filters: [{ id: 'a' }] }] },
    /"acme"[^]*filters\[0\].auditFilter/,
  ],
  [
    'an unknown plugin to disable',
    { disabledPlugins: ['acme'] },
    /disabledPlugins: There is no plugin "acme"/,
  ],
])('the start stops and names %s', async ([, config, cause]) => {
  await expect(openTestApp({ config, databaseUrl: 'never reached' })).rejects.toThrow(cause)
})

const run = () => undefined
const guarded = (guard) => ({ routes: [{ name: 'page', path: '/', guard, handle: run }] })
const field = { name: 'field', description: '', output: z.object({}), resolve: run }

test.for<[string, object]>([
  ["routes[0].guard: Expected 'public' or an object", guarded('login')],
  ['routes[0].guard.permission: Expected a full name', guarded({ permission: 'lead' })],
  ['routes[0].guard.backends: Expected a backend', guarded({ backends: [] })],
  ['userFields[0].guards: There is no such', { userFields: [{ ...field, guards: {} }] }],
  ['mutations[0].attempt: There is no such', { mutations: [{ ...field, guard: {}, attempt: true }] }],
  ['jobs[0].timeoutMs: Expected at most 82800000 ms', { jobs: [{ id: 'tidy', timeoutMs: 82_800_001, run }] }],
  ['jobs[0].cron: There is no such', { jobs: [{ id: 'tidy', cron: '0 3 * * *', run }] }],
  [
    'jobs[0]: A scheduled run gets {}',
    { jobs: [{ id: 'tidy', schedule: '0 3 * * *', data: z.object({ days: z.int() }), run }] },
  ],
  ['translations.Russian: Expected a language', { translations: { Russian: {} } }],
])('a declaration that could never work stops the start with %s', async ([cause, parts]) => {
  const config: any = { plugins: [{ id: 'acme', ...parts }] }
  await expect(openTestApp({ config, databaseUrl: 'never reached' })).rejects.toThrow(
    `The plugin "acme" is not valid:\n  ${cause}`,
  )
})

test('a database that cannot be used is explained', async () => {
  const url = await scratchDatabase()
  await expect(openTestApp({ databaseUrl: 'mysql://localhost/aa' })).rejects.toThrow(
    'must look like postgresql://',
  )
  await expect(openTestApp({ databaseUrl: buildDatabaseUrl(url, 'absent') })).rejects.toThrow(
    'Cannot use the database in DATABASE_URL: database "absent" does not exist',
  )
  await execute(
    url,
    `CREATE DATABASE ascii TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE_PROVIDER libc LOCALE 'C'`,
  )
  await expect(openTestApp({ databaseUrl: buildDatabaseUrl(url, 'ascii') })).rejects.toThrow(
    'encoding is SQL_ASCII',
  )
})

test('a port that is in use is named', async () => {
  const { url, databaseUrl } = await startServer()
  const port = Number(new URL(url).port)
  await expect(startServer({ databaseUrl, config: { port } })).rejects.toThrow(
    `127.0.0.1:${port}: it is in use`,
  )
})
