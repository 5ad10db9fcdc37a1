import { randomUUID } from 'node:crypto'
import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { inject, onTestFinished } from 'vitest'
import { execute, buildDatabaseUrl } from './postgres.ts'

/** A folder that lasts for the current test. */
export async function scratchFolder() {
  const folder = await mkdtemp(join(tmpdir(), 'muster-test-'))
  onTestFinished(() => rm(folder, { recursive: true, force: true }))
  return folder
}

/** Makes a database, and returns its URL. */
export async function createDatabase({ migrated = true } = {}) {
  const server = inject('postgresUrl')
  const name = `test_${randomUUID().replaceAll('-', '')}`
  // Without fsync, copying the files is quicker than writing them through the log.
  await execute(
    server,
    `CREATE DATABASE ${name} TEMPLATE ${migrated ? 'migrated' : 'template0'} STRATEGY FILE_COPY`,
  )
  return buildDatabaseUrl(server, name)
}

export async function dropDatabase(url: string) {
  await execute(inject('postgresUrl'), `DROP DATABASE ${new URL(url).pathname.slice(1)} WITH (FORCE)`)
}

/** The URL of a new database that lasts for the current test. */
export async function scratchDatabase(options?: { migrated?: boolean }) {
  const url = await createDatabase(options)
  onTestFinished(() => dropDatabase(url))
  return url
}
