import { expect, test } from 'vitest'
import { runMuster } from '../support/cli.ts'
import { folderWith } from '../support/installation.ts'
import { execute, urlOf } from '../support/postgres.ts'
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

test('a database that cannot be used is explained', async () => {
  const url = await scratchDatabase()
  await expect(openTestApp({ databaseUrl: 'mysql://localhost/aa' })).rejects.toThrow(
    'must look like postgresql://',
  )
  await expect(openTestApp({ databaseUrl: urlOf(url, 'absent') })).rejects.toThrow(
    'Cannot use the database in DATABASE_URL: database "absent" does not exist',
  )
  await execute(
    url,
    `CREATE DATABASE ascii TEMPLATE template0 ENCODING 'SQL_ASCII' LOCALE_PROVIDER libc LOCALE 'C'`,
  )
  await expect(openTestApp({ databaseUrl: urlOf(url, 'ascii') })).rejects.toThrow('encoding is SQL_ASCII')
})

test('a port that is in use is named', async () => {
  const { url, databaseUrl } = await startServer()
  const port = Number(new URL(url).port)
  await expect(startServer({ databaseUrl, config: { port } })).rejects.toThrow(
    `127.0.0.1:${port}: it is in use`,
  )
})

test.for<[string, string | undefined, RegExp]>([
  ['is missing', undefined, /settings.ts does not exist/],
  ['throws', 'throw new Error("No secret")', /Cannot load the configuration .*settings.ts: No secret/],
  ['exports nothing', 'export const port = 1', /needs an object as its default export/],
  [
    'imports Muster and the SDK from a CommonJS project that has neither, and is then checked',
    `import { defineConfig } from 'muster-auth'
     import { definePlugin } from '@muster-auth/sdk'
     export default defineConfig({ plugins: [definePlugin({ id: 'Not Valid' as string })] })`,
    /^The plugin "Not Valid" is not valid/,
  ],
])('a configuration that %s ends the command without a stack trace', async ([, text, cause]) => {
  const cwd = await folderWith({
    'package.json': '{"type":"commonjs"}',
    ...(text && { 'settings.ts': text }),
  })
  const { code, stdout, stderr } = await runMuster(['serve'], { cwd, env: { MUSTER_CONFIG: 'settings.ts' } })
  expect({ code, stdout, stderr }).toEqual({ code: 1, stdout: '', stderr: expect.stringMatching(cause) })
  expect(stderr).not.toMatch(/^\s+at /m)
})
