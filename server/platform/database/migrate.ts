import { hash, randomUUID } from 'node:crypto'
import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Migration } from '@muster-auth/sdk'
import pg from 'pg'
import { messageOf, SetupError } from '../errors.ts'
import { packageRoot } from '../package-root.ts'
import type { Database } from './client.ts'
import { LOCKS } from './locks.ts'

export interface MigrationSet {
  /** Whose migrations these are, for error messages. */
  readonly owner: string
  /** The database schema to work in. By default, the connection's own. */
  readonly schema?: string
  readonly migrations: readonly Migration[]
}

export async function coreMigrations(): Promise<MigrationSet> {
  const folder = join(packageRoot, 'prisma', 'migrations')
  const entries = await readdir(folder, { withFileTypes: true })
  const names = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name)
  const read = async (name: string) => ({
    name,
    sql: await readFile(join(folder, name, 'migration.sql'), 'utf8'),
  })
  return { owner: 'Muster', migrations: await Promise.all(names.toSorted().map(read)) }
}

// Prisma's own table, so that its tools understand the database.
const CREATE_LEDGER = `
  CREATE TABLE IF NOT EXISTS _prisma_migrations (
    id varchar(36) PRIMARY KEY,
    checksum varchar(64) NOT NULL,
    finished_at timestamptz,
    migration_name varchar(255) NOT NULL,
    logs text,
    rolled_back_at timestamptz,
    started_at timestamptz NOT NULL DEFAULT now(),
    applied_steps_count integer NOT NULL DEFAULT 0
  )`

const checksumOf = (migration: Migration) => hash('sha256', migration.sql.replaceAll('\r\n', '\n'))

/** Applies what is missing, all of it or none. Processes that start together take turns. */
export async function migrate(db: Database, { owner, schema, migrations }: MigrationSet): Promise<void> {
  await db.transaction(async (tx) => {
    await tx.query('SELECT pg_advisory_xact_lock($1)', [LOCKS.migrations])
    if (schema) {
      const name = pg.escapeIdentifier(schema)
      await tx.query(`CREATE SCHEMA IF NOT EXISTS ${name}; SET LOCAL search_path = ${name}`)
    }
    await tx.query(CREATE_LEDGER)
    const applied = new Map(
      await tx.tuples<[string, string]>(
        'SELECT migration_name, checksum FROM _prisma_migrations WHERE finished_at IS NOT NULL',
      ),
    )

    for (const [name, checksum] of applied) {
      const migration = migrations.find((candidate) => candidate.name === name)
      if (!migration) {
        throw new SetupError(
          `The database has the migration "${name}", which this version of ${owner} does not know. ` +
            'Install the newer version that wrote it.',
        )
      }
      if (checksumOf(migration) !== checksum) {
        throw new SetupError(
          `The migration "${name}" of ${owner} was edited after it was applied. Restore it, and add a new one.`,
        )
      }
    }

    for (const migration of migrations.filter(({ name }) => !applied.has(name))) {
      await tx.query(migration.sql).catch((error: unknown) => {
        throw new SetupError(`The migration "${migration.name}" of ${owner} failed: ${messageOf(error)}`)
      })
      await tx.query(
        `INSERT INTO _prisma_migrations (id, checksum, migration_name, finished_at, applied_steps_count)
         VALUES ($1, $2, $3, clock_timestamp(), 1)`,
        [randomUUID(), checksumOf(migration), migration.name],
      )
    }
  })
}
