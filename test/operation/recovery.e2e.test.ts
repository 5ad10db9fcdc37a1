// Every write to /dev/full fails as on a full disk, so these tests need no file system of their own.
import { existsSync } from 'node:fs'
import { chown, lstat, mkdir, readdir, readFile, rm, symlink, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { useEmbeddedDatabase } from '../../server/platform/database/embedded/index.ts'
import { packageRoot } from '../../server/platform/package-root.ts'
import { createAuthHeaders, ensureRoot, openForTests } from '../../server/testing/open.ts'
import { runForOutput } from '../support/cli.ts'
import { Client } from '../support/client.ts'
import { createInstallation } from '../support/installation.ts'
import { scratchFolder } from '../support/scratch.ts'
import { subscribe } from '../support/subscriptions.ts'

test('admins are warned once of a filling disk, and the server names the cause of the crash and recovers', async () => {
  const { dataDir, databasePid } = await createInstallation()
  const { muster, logs } = await openForTests({
    dataDir,
    isWorker: true,
    config: { disk: { minFreeMegabytes: 1e9 }, backups: { enabled: undefined }, metrics: { public: true } },
  })
  onTestFinished(async () => muster[Symbol.asyncDispose]())
  const { app } = muster
  const url = await muster.serve()
  const admin = new Client(url, await createAuthHeaders(app, await ensureRoot(app)))
  const get = async (path: string) => (await fetch(url + path)).text()
  const listNotifications = async () => {
    app.poller.wake()
    return (await admin.query('{ notifications(first: 5) { nodes { kind } } }')).notifications.nodes
  }

  await expect.poll(listNotifications).toEqual([{ kind: 'disk_space_low' }])
  await expect.poll(() => get('/metrics')).toMatch(/^muster_backup_last_success_timestamp_seconds [1-9]/m)
  expect((await admin.query('{ health { name isHealthy } }')).health).toEqual([
    { name: 'Disk space', isHealthy: false },
    { name: 'Backups', isHealthy: true },
  ])

  // PostgreSQL writes this file at each start.
  const blocked = join(dataDir, 'postgres', 'postmaster.opts')
  await rm(blocked)
  await symlink('/dev/full', blocked)
  process.kill(await databasePid(), 'SIGKILL')
  await expect.poll(() => get('/readyz')).toMatch('The disk of the data folder is full')
  expect(await get('/metrics')).toMatch(/^muster_disk_free_bytes \d+$/m)
  await expect(useEmbeddedDatabase(dataDir)).rejects.toThrow(
    'did not start. The disk of the data folder is full',
  )
  expect(logs).toContainEqual(
    expect.objectContaining({ level: 'error', msg: expect.stringContaining('is full') }),
  )

  // Another process is the first to start it again, while the server waits for its next attempt.
  await rm(blocked)
  const other = await useEmbeddedDatabase(dataDir)
  onTestFinished(() => other.release())
  expect(other.url).toBe(app.db.url)
  await expect.poll(() => app.db.embedded!.describeOutage(), { timeout: 60_000 }).toBeUndefined()
  await other.release()
  await expect.poll(() => get('/readyz')).toBe('ok\n')

  const { eventCursor } = await admin.query('{ eventCursor }')
  const stream = await subscribe(admin, 'membershipChanged { user { username } }', { after: eventCursor })
  const { group } = await admin.mutate('createGroup', { name: 'Crew' }, 'group { id }')
  await admin.mutate('addGroupMember', { groupId: group.id, userId: '1' })
  expect(await stream.take(1)).toEqual([{ user: { username: 'root' } }])
  await app.jobs.enqueue(app.db, 'throttles.purge', {})
  await expect
    .poll(() => get('/metrics'))
    .toMatch(/^muster_jobs_total{queue="throttles.purge",outcome="done"} [1-9]/m)
  await expect.poll(() => get('/metrics')).not.toMatch(/^muster_event_lag_events.* [1-9]\d*$/m)
  expect(await listNotifications()).toEqual([{ kind: 'group_joined' }, { kind: 'disk_space_low' }])
})

test('a log that cannot be written ends nothing, and goes on when there is room again', async () => {
  const cwd = await scratchFolder()
  const script = `
    import { closeSync, openSync } from 'node:fs'
    import { createLog } from '${join(packageRoot, 'dist/server/platform/log.js')}'
    const redirect = (path) => (closeSync(2), openSync(path, 'w'))
    const log = createLog({ config: { logLevel: 'info' }, requestIds: { getStore() {} } })
    redirect('/dev/full')
    log.info('first')
    for (let line = 0; line < 600; line++) log.info('x'.repeat(10_000))
    redirect('log')
    log.info('x'.repeat(10_000))
    log.info('last')`
  await runForOutput(['--input-type=module', '--eval', script], { cwd, command: [process.execPath] })

  const lines = (await readFile(join(cwd, 'log'), 'utf8'))
    .trimEnd()
    .split('\n')
    .map((line) => JSON.parse(line).msg)
  expect([lines[0], lines.at(-1)]).toEqual(['first', 'last'])
  expect(lines.length).toBeLessThan(600)
})

test.skipIf(process.getuid?.() !== 0)(
  "what root makes in another account's data folder belongs to that account",
  async () => {
    const here = await createInstallation()
    const owner = 54_321
    await mkdir(here.dataDir, { mode: 0o700 })
    await chown(here.dataDir, owner, owner)
    async function listOthersFiles() {
      const names = await readdir(here.dataDir, { recursive: true })
      const files = await Promise.all(names.map((name) => lstat(join(here.dataDir, name))))
      return names.filter((_, index) => files[index]!.uid !== owner)
    }

    await runForOutput(['user', 'create', 'ada'], here)
    expect(await listOthersFiles()).toEqual([])
    const config = join(here.cwd, 'muster.config.mjs')
    await writeFile(
      config,
      `export default { plugins: [{ id: 'pad', migrations: [{ name: 'notes', sql: 'CREATE TABLE notes ()' }] }] }`,
    )
    await runForOutput(['token', 'create', 'ada'], here)
    expect(await readdir(join(here.dataDir, 'backups'))).toEqual([expect.stringMatching(/^before-upgrade-/)])
    const file = join(here.dataDir, 'by-hand.backup')
    await runForOutput(['backup', file], here)
    await rm(join(here.dataDir, 'secret.key'))
    await runForOutput(['restore', file, '--replace'], here)

    expect(existsSync(join(here.dataDir, 'secret.key'))).toBe(true)
    expect(await listOthersFiles()).toEqual([])
  },
)
