import { mkdtemp, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { openMuster } from '../../server/muster.ts'
import { useEmbeddedDatabase } from '../../server/platform/database/embedded/index.ts'
import { execute, buildDatabaseUrl } from './postgres.ts'

declare module 'vitest' {
  interface ProvidedContext {
    postgresUrl: string
  }
}

/** Starts one PostgreSQL for the whole run, with a migrated database that each test copies. */
export default async function setUp(project) {
  const dataDir = await mkdtemp(join(tmpdir(), 'muster-test-'))
  const postgres = await useEmbeddedDatabase(dataDir)
  await execute(
    postgres.url,
    'ALTER SYSTEM SET fsync = off',
    'ALTER SYSTEM SET full_page_writes = off',
    'ALTER SYSTEM SET synchronous_commit = off',
    // Statistics from the tiny tables of one test would mislead the planner in the next.
    'ALTER SYSTEM SET autovacuum = off',
    'SELECT pg_reload_conf()',
    // The tests open thousands of connections, and each would stretch the password anew.
    'SET scram_iterations = 1',
    `ALTER ROLE CURRENT_USER PASSWORD '${new URL(postgres.url).password}'`,
    'CREATE DATABASE migrated',
  )
  const muster = await openMuster({
    config: {},
    dataDir,
    databaseUrl: buildDatabaseUrl(postgres.url, 'migrated'),
    isWorker: false,
  })
  await muster[Symbol.asyncDispose]()
  // So that each copy takes the key of whatever opens it first.
  await execute(buildDatabaseUrl(postgres.url, 'migrated'), 'DELETE FROM secret_key_check')
  project.provide('postgresUrl', postgres.url)

  return async () => {
    await postgres.release()
    await rm(dataDir, { recursive: true })
  }
}
