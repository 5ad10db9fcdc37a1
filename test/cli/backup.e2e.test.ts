import { randomUUID } from 'node:crypto'
import { existsSync } from 'node:fs'
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, inject, onTestFinished, test } from 'vitest'
import { useEmbeddedDatabase } from '../../server/platform/database/embedded/index.ts'
import { openDatabase } from '../../server/platform/database/open.ts'
import { silentLog } from '../../server/platform/log.ts'
import { runForOutput, runMuster } from '../support/cli.ts'
import { createInstallation } from '../support/installation.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'

/** A database as docs/operation.md has an admin make it. */
async function databaseOfPlainRole() {
  const server = inject('postgresUrl')
  const name = `plain_${randomUUID().replaceAll('-', '')}`
  await execute(
    server,
    `CREATE ROLE ${name} LOGIN PASSWORD 'secret'`,
    `CREATE DATABASE ${name} OWNER ${name}`,
  )
  onTestFinished(async () => {
    await execute(server, `DROP DATABASE ${name} WITH (FORCE)`, `DROP ROLE ${name}`)
  })
  return Object.assign(new URL(`/${name}`, server), { username: name, password: 'secret' }).href
}

test('an installation moves with its key from the embedded database to one of an unprivileged role', async () => {
  const old = await createInstallation()
  const file = join(old.cwd, 'muster.backup')
  expect(await runMuster(['backup', file], old)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('There is no database'),
  })
  expect(existsSync(old.dataDir)).toBe(false)
  await runForOutput(['user', 'create', 'ada'], old)
  await writeFile(join(old.cwd, 'muster.config.mjs'), `import 'a-package-that-is-gone'`)
  expect(await runForOutput(['backup', file], old)).toContain('It holds the secret key')
  expect(old.isDatabaseUp()).toBe(false)

  const moved = { cwd: await scratchFolder(), env: { DATABASE_URL: await databaseOfPlainRole() } }
  expect(await runForOutput(['restore', file], moved)).toContain('Restored the backup of')
  expect(await runForOutput(['token', 'create', 'ada'], moved)).toMatch(/^\S+\n$/)
  await runForOutput(['restore', file, '--replace'], moved)
  expect(await execute(moved.env.DATABASE_URL, 'SELECT username FROM users, api_tokens')).toEqual([])
})

test('a data folder of another PostgreSQL is refused with the way forward, and left as it is', async () => {
  const dataDir = await scratchFolder()
  await mkdir(join(dataDir, 'postgres'))
  await writeFile(join(dataDir, 'postgres', 'PG_VERSION'), '17\n')

  await expect(useEmbeddedDatabase(dataDir)).rejects.toThrow(/PostgreSQL 17.*muster backup.*muster restore/)
  expect(await readdir(dataDir, { recursive: true })).toHaveLength(2)
  expect(await readFile(join(dataDir, 'postgres', 'PG_VERSION'), 'utf8')).toBe('17\n')
})

test('a PostgreSQL that calls itself 14 is refused with the way forward', async () => {
  const databaseUrl = await scratchDatabase({ migrated: false })
  await execute(
    databaseUrl,
    `CREATE FUNCTION current_setting(text) RETURNS text LANGUAGE sql RETURN '140012'`,
    `ALTER DATABASE ${new URL(databaseUrl).pathname.slice(1)} SET search_path = public, pg_catalog`,
  )
  await using cleanup = new AsyncDisposableStack()
  await expect(openDatabase({ databaseUrl, dataDir: '' }, silentLog(), cleanup)).rejects.toThrow(
    'needs PostgreSQL 15 or later, and this is 14. Upgrade it',
  )
})
