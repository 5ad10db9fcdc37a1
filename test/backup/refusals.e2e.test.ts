import { hash } from 'node:crypto'
import { readdir, readFile, stat, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { gunzipSync, gzipSync } from 'node:zlib'
import { definePlugin } from '@muster-auth/sdk'
import { expect, test } from 'vitest'
import { execute } from '../support/postgres.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { openTestApp, SECRET_KEY, startServer } from '../support/server.ts'
import { createBackup, dumpDatabase, restoreFromFile } from './support.ts'

const OTHER_KEY = 'another key, which opens nothing here'

test('a backup is private, replaces a file only when told to, and leaves nothing if it fails', async () => {
  const url = await scratchDatabase()
  const file = await createBackup(url)
  expect((await stat(file)).mode & 0o777).toBe(0o600)
  await writeFile(file, 'precious')

  await expect(createBackup(url, { file })).rejects.toThrow('add --overwrite')
  await expect(createBackup(url, { file: dirname(file), overwrite: true })).rejects.toThrow(
    'not a plain file',
  )
  await execute(url, 'ALTER TABLE pgboss.job RENAME data TO gone')
  await expect(createBackup(url, { file, overwrite: true })).rejects.toThrow('"data" does not exist')
  expect([await readdir(dirname(file)), await readFile(file, 'utf8')]).toEqual([['backup.gz'], 'precious'])

  await execute(url, 'ALTER TABLE pgboss.job RENAME gone TO data')
  await createBackup(url, { file, overwrite: true })
  expect(gunzipSync(await readFile(file)).toString()).toMatch(/^{"format":"muster-backup","version":1,/)
  await expect(createBackup(await scratchDatabase({ migrated: false }))).rejects.toThrow('nothing to back up')
})

test('a file that is cut short, altered, foreign or newer is refused', async () => {
  const file = await createBackup(await scratchDatabase())
  const bytes = await readFile(file)
  const text = gunzipSync(bytes).toString()
  const body = text.replace(/{"sha256".*\n$/, '')
  const resealed = (changed: string) => gzipSync(`${changed}{"sha256":"${hash('sha256', changed)}"}\n`)
  const damaged = 'cut short or altered'
  const middle = bytes.length >> 1

  for (const [content, message] of [
    [bytes.subarray(0, middle), damaged],
    [bytes.subarray(0, -1), damaged],
    [bytes.with(middle, bytes[middle]! ^ 1), damaged],
    [gzipSync(text.replace('["1","Guest"', '["1","Spies"')), 'its checksum does not match'],
    [gzipSync(body), 'it has no checksum'],
    [gzipSync(text + text), 'it goes on after its checksum'],
    ['', /cut short|not a backup/],
    ['[{"model": "auth.user"}]', 'is not a backup of Muster'],
    [gzipSync('[{"model": "auth.user"}]'), 'is not a backup of Muster'],
    [resealed(body.replace('"version":1', '"version":2')), 'newer than this Muster'],
    [
      resealed(body.replace('"migrations":[', '$&{"name":"future","checksum":"","sql":""},')),
      'The backup has the migration "future"',
    ],
  ] as const) {
    await writeFile(file, content)
    await expect(restoreFromFile(file)).rejects.toThrow(message)
  }
  await expect(restoreFromFile(`${file}.missing`)).rejects.toThrow('Cannot read')
})

test('a database that is in use, has data or is foreign is refused, and a late failure changes nothing', async () => {
  const file = await createBackup(await scratchDatabase())
  const { databaseUrl, stop } = await startServer({ databaseUrl: await scratchDatabase() })
  await expect(restoreFromFile(file, { databaseUrl, replace: true })).rejects.toThrow('Stop every server')
  await stop()
  const before = await dumpDatabase(databaseUrl)
  const queues = await execute(databaseUrl, 'TABLE pgboss.queue')

  await expect(restoreFromFile(file, { databaseUrl })).rejects.toThrow(/users: 1.*--replace/)
  const plugins = [definePlugin({ id: 'late', migrations: [{ name: 'typo', sql: 'SELEC 1' }] })]
  await expect(restoreFromFile(file, { databaseUrl, replace: true, plugins })).rejects.toThrow('syntax error')
  expect(await dumpDatabase(databaseUrl)).toEqual(before)
  expect(await execute(databaseUrl, 'TABLE pgboss.queue')).toEqual(queues)

  const foreign = await scratchDatabase({ migrated: false })
  await execute(foreign, 'CREATE TABLE auth_user (id int)')
  await expect(restoreFromFile(file, { databaseUrl: foreign, replace: true })).rejects.toThrow("not Muster's")
})

test('a restore leaves a database that its key opens, or says what it needs', async () => {
  const { databaseUrl } = await openTestApp()
  const [bare, withKey] = [
    await createBackup(databaseUrl),
    await createBackup(databaseUrl, { secretKey: SECRET_KEY }),
  ]
  const wrong = await createBackup(databaseUrl, { secretKey: OTHER_KEY })
  expect(gunzipSync(await readFile(wrong)).toString()).toContain('"secretKey":null')

  await expect(restoreFromFile(bare, { secretKey: undefined })).rejects.toThrow(
    /does not hold it.*MUSTER_SECRET_KEY.*--lose-secrets/,
  )
  await expect(restoreFromFile(bare, { secretKey: OTHER_KEY })).rejects.toThrow(
    'is not the one that the backup needs',
  )
  await expect(restoreFromFile(withKey, { secretKey: OTHER_KEY })).rejects.toThrow('unset MUSTER_SECRET_KEY')

  const dataDir = await scratchFolder()
  await writeFile(join(dataDir, 'secret.key'), OTHER_KEY)
  await restoreFromFile(withKey, { secretKey: undefined, dataDir })
  const keys = (await readdir(dataDir)).toSorted().map((name) => readFile(join(dataDir, name), 'utf8'))
  expect(await Promise.all(keys)).toEqual([`${SECRET_KEY}\n`, OTHER_KEY])

  const keyless = await restoreFromFile(bare, { secretKey: OTHER_KEY, loseSecrets: true })
  expect(await execute(keyless.databaseUrl, 'TABLE secret_key_check')).toEqual([])
})
