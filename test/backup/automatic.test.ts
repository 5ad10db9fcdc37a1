import { randomUUID } from 'node:crypto'
import { mkdir, readdir, rm, stat, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { definePlugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { makeAutomaticBackup } from '../../server/backup/automatic.ts'
import { checkBackups } from '../../server/backup/status.ts'
import { checkAutomaticBackups } from '../../server/doctor/backups.ts'
import { DAY, HOUR } from '../../server/platform/time.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { openTestApp, startServer } from '../support/server.ts'
import { createBackup, restoreFromFile } from './support.ts'

/** The names in a folder, without their checksums. */
const listFiles = async (folder: string) =>
  (await readdir(folder).catch(() => [])).map((name) => name.replace(/Z-\w{12}\.backup$/, '')).toSorted()

test('a daily backup is made, caught up and pruned, and its age and failures are reported', async () => {
  const folder = join(await scratchFolder(), 'backups')
  const server = await startServer({ config: { backups: { enabled: true, folder, keepDaily: 2 } } })
  const { app, admin, clock } = server
  const health = async () => {
    app.poller.wake()
    return (await admin.query('{ health { pluginId isHealthy message } }')).health
  }
  const expectHealth = (isHealthy: boolean, message: RegExp) =>
    expect.poll(health).toEqual([{ pluginId: 'muster', isHealthy, message: expect.stringMatching(message) }])

  await expectHealth(true, /^The last backup is 0 minutes old\.$/)
  const [first] = await readdir(folder)
  expect((await stat(folder)).mode & 0o777).toBe(0o700)
  expect((await stat(join(folder, first!))).mode & 0o777).toBe(0o600)
  await writeFile(join(folder, `${first}.${randomUUID()}.partial`), 'left by a killed server')
  await writeFile(join(folder, 'daily-2020-01-01T030000Z-0123456789ab.backup'), "somebody else's")

  clock.advance(14 * HOUR)
  await expectHealth(true, /14 hours old/)
  clock.advance(HOUR)
  await expectHealth(true, /0 minutes old/)
  const later = { ...app, now: () => new Date(app.now().getTime() + 27 * HOUR) }
  expect(await checkAutomaticBackups(later)).toMatchObject({
    verdict: 'warn',
    message: expect.stringContaining('27 hours old'),
  })
  clock.advance(3 * DAY + 5 * HOUR)
  await expectHealth(true, /0 minutes old/)
  expect(await listFiles(folder)).toEqual([
    'daily-2020-01-01T030000',
    'daily-2027-01-02T030000',
    'daily-2027-01-05T080000',
  ])

  await rm(folder, { recursive: true })
  await writeFile(folder, 'not a folder')
  await expectHealth(false, /The daily backup failed: ENOTDIR/)
  clock.advance(HOUR)
  app.poller.wake()
  await expect.poll(() => server.logs.filter(({ msg }) => msg === 'The daily backup failed')).toHaveLength(2)
  await rm(folder)
  await expect.poll(() => (clock.advance(HOUR), health())).toMatchObject([{ isHealthy: true }])
  expect((await admin.query('{ notifications(first: 5) { nodes { kind } } }')).notifications.nodes).toEqual([
    { kind: 'backup_failed' },
  ])
})

test('an upgrade is backed up first, or does not happen, and failed upgrades do not push out earlier backups', async () => {
  const folder = join(await scratchFolder(), 'disk', 'backups')
  const { databaseUrl, clock } = await openTestApp()
  const start = async (statements: string[], keepBeforeUpgrade = 2) => {
    clock.advance(HOUR)
    const plugins = [
      definePlugin({
        id: 'pad',
        migrations: statements.map((sql, index) => ({ name: `step${index}`, sql })),
      }),
    ]
    const config = { plugins, backups: { enabled: true, folder, keepBeforeUpgrade, keepDaily: 1 } }
    return openTestApp({ databaseUrl, clock, config })
  }
  const steps = [`CREATE TABLE notes AS SELECT 'old' AS text`, `UPDATE notes SET text = 'new'`]

  await expect(start(steps.slice(0, 1))).rejects.toThrow(
    /Cannot back up .* before the upgrade: ENOENT.*keepBeforeUpgrade/s,
  )
  expect(await execute(databaseUrl, `SELECT WHERE to_regclass('plugin_pad.notes') IS NOT NULL`)).toEqual([])
  await mkdir(folder, { recursive: true })
  const { app } = await start(steps.slice(0, 1))
  await makeAutomaticBackup(app, 'daily')
  for (const _ of [1, 2]) await expect(start([steps[0]!, 'Not SQL'])).rejects.toThrow('"step1" of')
  await start(steps)
  expect(await listFiles(folder)).toEqual([
    'before-upgrade-2027-01-01T140000',
    'before-upgrade-2027-01-01T170000',
    'daily-2027-01-01T140000',
  ])

  const file = join(folder, (await readdir(folder)).toSorted()[1]!)
  const copy = await restoreFromFile(file)
  expect(await execute(copy.databaseUrl, 'TABLE plugin_pad.notes')).toEqual([{ text: 'old' }])
  expect(await execute(copy.databaseUrl, 'SELECT action, outcome, input FROM audit_log')).toEqual([
    { action: 'muster restore', outcome: 'succeeded', input: expect.objectContaining({ file }) },
  ])

  await start([...steps, 'DROP TABLE notes'], 0)
  expect(await listFiles(folder)).toHaveLength(3)
})

test('a new database is not backed up, and with DATABASE_URL backups are off by default', async () => {
  const folder = await scratchFolder()
  const databaseUrl = await scratchDatabase({ migrated: false })
  const { app } = await openTestApp({ databaseUrl, config: { backups: { enabled: true, folder } } })
  expect(await readdir(folder)).toEqual([])

  const backups = { ...app.config.backups, enabled: undefined }
  expect(await checkBackups({ ...app, config: { ...app.config, backups } })).toEqual([])
})

test('a backup that is stopped midway, as for want of room, leaves no file', async () => {
  const [{ databaseUrl }, folder] = [await openTestApp(), await scratchFolder()]
  let records = 0
  const beforeRecord = async () => {
    if (++records === 2) throw new Error('No room')
  }
  await expect(createBackup(databaseUrl, { file: join(folder, 'backup'), beforeRecord })).rejects.toThrow(
    'No room',
  )
  expect(await readdir(folder)).toEqual([])
})
