import { spawn } from 'node:child_process'
import { mkdir, readFile, rename, stat, utimes, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import pg from 'pg'
import { expect, onTestFinished, test } from 'vitest'
import { useEmbeddedDatabase } from '../../server/platform/database/embedded/index.ts'
import { LOCKS } from '../../server/platform/database/locks.ts'
import { runForOutput, runMuster, serveMuster, spawnMuster } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { createInstallation } from '../support/installation.ts'
import { execute } from '../support/postgres.ts'

const readiness = async ({ url }: { url: string }) => (await fetch(`${url}/readyz`)).status

/** The embedded database of a new installation, used by the test itself. */
async function runningDatabase() {
  const here = await createInstallation()
  await mkdir(here.dataDir)
  const database = await useEmbeddedDatabase(here.dataDir)
  onTestFinished(() => database.release())
  return { ...here, database }
}

test('the first start shows an admin once, and commands work with and without the server', async () => {
  const here = await createInstallation()
  const first = await serveMuster(here)
  await new Client(first.url).mutate('login', { identifier: 'admin', password: first.password })
  expect((await stat(here.dataDir)).mode & 0o777).toBe(0o700)

  await runForOutput(['user', 'create', 'ada'], here)
  await expect.poll(() => readiness(first)).toBe(200)
  expect(await first.stop('SIGINT')).toMatchObject({ code: 0, stderr: '' })
  expect(here.isDatabaseUp()).toBe(false)

  const token = (await runForOutput(['token', 'create', 'ada'], here)).trim()
  expect(here.isDatabaseUp()).toBe(false)

  const second = await serveMuster(here)
  expect(second.output.stdout).toBe(`Muster is ready at ${second.url}/graphql\n`)
  const ada = new Client(second.url, { authorization: `Bearer ${token}` })
  expect(await ada.query('{ me { username } }')).toEqual({ me: { username: 'ada' } })
})

test('commands and a server that race on a new folder share one database, and the last stops it', async () => {
  const here = await createInstallation()
  const [server] = await Promise.all([
    serveMuster(here),
    ...['ada', 'bo'].map((name) => runForOutput(['user', 'create', name], here)),
  ])
  await expect.poll(() => readiness(server)).toBe(200)

  await Promise.all([
    server.stop(),
    ...['ada', 'bo'].map((name) => runForOutput(['token', 'create', name], here)),
  ])
  expect(here.isDatabaseUp()).toBe(false)
})

test('the database of a killed server is taken over by the next', async () => {
  const here = await createInstallation()
  const killed = await serveMuster(here)
  const pid = await here.databasePid()
  await killed.stop('SIGKILL')

  const next = await serveMuster(here)
  expect(await here.databasePid()).toBe(pid)
  await new Client(next.url).mutate('login', { identifier: 'admin', password: killed.password })
  await next.stop()
  expect(here.isDatabaseUp()).toBe(false)
})

test('a server brings its database back when that is killed, and holds on to it', async () => {
  const here = await createInstallation()
  const server = await serveMuster(here)
  const pid = await here.databasePid()
  process.kill(pid, 'SIGKILL')

  await expect.poll(here.databasePid).not.toBe(pid)
  await expect.poll(() => readiness(server)).toBe(200)
  await runForOutput(['token', 'create', 'admin'], here)
  await expect.poll(() => readiness(server)).toBe(200)
  expect((await server.stop()).code).toBe(0)
  expect(here.isDatabaseUp()).toBe(false)
})

test('a stale lock file is no obstacle, even when it is empty or its process number belongs to another by now', async () => {
  const { database, dataDir, lockFile, isDatabaseUp } = await runningDatabase()
  await execute(database.url, 'CREATE TABLE kept AS SELECT 1 AS one')
  const lock = await readFile(lockFile, 'utf8')
  const { uid, gid } = await stat(lockFile)
  await database.release()
  const bystander = spawn('sleep', ['600'], { uid, gid, cwd: '/' })
  onTestFinished(() => void bystander.kill())

  const naming = (pid?: number) => lock.replace(/^\d+/, String(pid))
  for (const text of [naming(2 ** 22 + 1), naming(bystander.pid), '']) {
    await writeFile(lockFile, text)
    await utimes(lockFile, 0, 0)
    const again = await useEmbeddedDatabase(dataDir)
    expect(await execute(again.url, 'TABLE kept')).toEqual([{ one: 1 }])
    await again.release()
    expect(isDatabaseUp()).toBe(false)
  }
  expect(bystander.signalCode).toBeNull()
})

test('the database listens on loopback alone, and needs the password in the data folder', async () => {
  const { database, dataDir, cwd } = await runningDatabase()
  expect(await execute(database.url, 'SHOW listen_addresses')).toEqual([{ listen_addresses: '127.0.0.1' }])
  const guess = Object.assign(new URL(database.url), { password: 'guess' })
  await expect(execute(guess.href)).rejects.toThrow('password authentication failed')

  await rename(join(dataDir, 'postgres.password'), join(dataDir, 'lost'))
  const { code, stderr } = await runMuster(['user', 'create', 'ada'], { cwd })
  expect([code, stderr]).toEqual([1, expect.stringContaining('postgres.password is missing')])
})

test('an interrupted command changes nothing, and lets go of the database', async () => {
  const { database, ...here } = await runningDatabase()
  const blocker = new pg.Client(database.url)
  await blocker.connect()
  await blocker.query('SELECT pg_advisory_lock($1)', [LOCKS.changes])
  const command = spawnMuster(['user', 'create', 'ada'], here)
  await expect.poll(() => execute(database.url, 'SELECT FROM pg_locks WHERE NOT granted')).toHaveLength(1)

  expect(await command.stop('SIGINT')).toEqual({ code: 1, stdout: '', stderr: 'Interrupted by SIGINT.\n' })
  await blocker.end()
  expect(await execute(database.url, 'TABLE users')).toEqual([])
  await database.release()
  expect(here.isDatabaseUp()).toBe(false)
})
