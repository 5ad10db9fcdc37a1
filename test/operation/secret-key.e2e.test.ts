import { existsSync } from 'node:fs'
import { writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { openMuster } from '../../server/muster.ts'
import { runMuster } from '../support/cli.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { openTestApp } from '../support/server.ts'

async function open(databaseUrl: string, dataDir: string, secretKey?: string) {
  await using muster = await openMuster({ config: {}, databaseUrl, dataDir, secretKey, isWorker: false })
  return muster.app.vault
}

const hasKey = (dataDir: string) => existsSync(join(dataDir, 'secret.key'))

test('of two that start together with no key one makes it, and a missing or wrong key is named', async () => {
  const url = await scratchDatabase()
  const folders = [await scratchFolder(), await scratchFolder()]
  const results = await Promise.allSettled(folders.map((folder) => open(url, folder)))
  expect(folders.map(hasKey)).toEqual(results.map(({ status }) => status === 'fulfilled'))
  expect(results.filter(({ status }) => status === 'rejected')).toMatchObject([
    { reason: { message: expect.stringMatching(/key is missing.*muster secret-key accept/) } },
  ])

  const other = folders.find((folder) => !hasKey(folder))!
  await expect(open(url, other, 'x'.repeat(32))).rejects.toThrow('in MUSTER_SECRET_KEY is not the one')
  await expect(open(url, other, 'short')).rejects.toThrow('MUSTER_SECRET_KEY must have at least 32')
  await writeFile(join(other, 'secret.key'), 'x'.repeat(32))
  await expect(open(url, other)).rejects.toThrow(`in ${join(other, 'secret.key')} is not the one`)
})

test('a new key is accepted only on purpose, and the old one is then refused', async () => {
  const { databaseUrl } = await openTestApp()
  const cwd = await scratchFolder()
  const accept = (...flags: string[]) =>
    runMuster(['secret-key', 'accept', ...flags], {
      cwd,
      env: { DATABASE_URL: databaseUrl, MUSTER_DATA_DIR: cwd },
    })

  expect(await accept()).toMatchObject({ code: 1, stderr: expect.stringContaining('add --lose-secrets') })
  expect(hasKey(cwd)).toBe(false)
  expect(await accept('--lose-secrets')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('new key'),
  })
  await expect(open(databaseUrl, cwd)).resolves.toBeDefined()
  await expect(openTestApp({ databaseUrl })).rejects.toThrow('is not the one')
})
