import { hash } from 'node:crypto'
import { readFile, writeFile } from 'node:fs/promises'
import { gunzipSync, gzipSync } from 'node:zlib'
import { expect, test } from 'vitest'
import { runMuster } from '../support/cli.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { createBackup, restoreFromFile } from './support.ts'

const nested = (depth: number) => '['.repeat(depth) + ']'.repeat(depth)

test('a backup that exceeds a limit warns of it, and restores with the flag that it names', async () => {
  const cwd = await scratchFolder()
  const [source, target] = [await scratchDatabase(), await scratchDatabase({ migrated: false })]
  const run = (url: string, ...args: string[]) =>
    runMuster(args, { cwd, env: { DATABASE_URL: url, MUSTER_DATA_DIR: cwd } })
  // A control character takes six characters in JSON.
  await execute(source, `INSERT INTO groups (name, description) VALUES ('Wordy', repeat(chr(1), 17000000))`)

  const warning =
    /A row of the table "groups" at line \d+ of large.backup exceeds the limit of 100,000,000 characters.*--allow-large/
  expect(await run(source, 'backup', 'large.backup')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(warning),
  })
  await expect(restoreFromFile(`${cwd}/large.backup`)).rejects.toThrow('add --allow-large')
  expect(await run(target, 'restore', 'large.backup', '--allow-large')).toMatchObject({ code: 0 })
  const query = 'SELECT md5(description) FROM groups'
  expect(await execute(target, query)).toEqual(await execute(source, query))
})

test('JSON restores at any depth that PostgreSQL takes, and what it refuses is named by its place', async () => {
  const file = await createBackup(await scratchDatabase())
  const body = gunzipSync(await readFile(file))
    .toString()
    .replace(/{"sha256".*\n$/, '')
  const restore = async (text: string) => {
    await writeFile(file, gzipSync(`${text}{"sha256":"${hash('sha256', text)}"}\n`))
    return restoreFromFile(file)
  }
  const withJob = (data: string) =>
    `${body}${JSON.stringify({ queue: { name: 'deep', policy: 'standard' }, jobs: [{ data, startAfter: '2020-01-01' }] })}\n`

  const { databaseUrl } = await restore(withJob(nested(8000)))
  expect(await execute(databaseUrl, `SELECT data::text FROM pgboss.job WHERE name = 'deep'`)).toEqual([
    { data: nested(8000) },
  ])
  await expect(restore(withJob(nested(100_000)))).rejects.toThrow(
    /^A job of the queue "deep" at line \d+ .*max_stack_depth/,
  )
  await expect(restore(body.replace('["1","Guest"', `["${'x'.repeat(100_000)}","Guest"`))).rejects.toThrow(
    /^A row of the table "states" at line \d+ .* cannot be stored: invalid input .{100,200}Nothing was restored/,
  )
})
