import { hash, randomUUID } from 'node:crypto'
import { readdir, readFile } from 'node:fs/promises'
import { join } from 'node:path'
import type { Migration } from '@muster-auth/sdk'
import pg from 'pg'
import { errorMessage, SetupError } from '../errors.ts'
import { packageRoot } from '../package-root.ts'
import type { Database, Db } from './client.ts'
import { ALLOW_LONG_STATEMENTS_SQL } from './connection.ts'
import { LOCKS } from './locks.ts'

export interface MigrationSet {
  /** Whose migrations these are, for error messages. */
  readonly owner: string
  /** The database schema to work in. The default is the connection's schema. */
  readonly schema?: string
  readonly migrations: readonly Migration[]
}

export async function loadCoreMigrations(): Promise<MigrationSet> {
  const folder = join(packageRoot, 'prisma', 'migrations')
  const entries = await readdir(folder, { withFileTypes: true })
  const names = entries.filter((entry) => entry.isDirectory()).map((entry) => entry.name)
  const read = async (name: string) => ({
    name,
    sql: await readFile(join(folder, name, 'migration.sql'), 'utf8'),
  })
  return { owner: 'Muster', migrations: await Promise.all(names.toSorted().map(read)) }
}

// This is Prisma's own table, so that Prisma's tools understand the database.
const CREATE_MIGRATIONS_TABLE = `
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

const computeChecksum = (migration: Migration) => hash('sha256', migration.sql.replaceAll('\r\n', '\n'))

interface AppliedMigration {
  readonly name: string
  readonly checksum: string
  /** This is null if Prisma's own tools applied the migration. */
  readonly sql: string | null
}

/** Lists the migrations that have been applied in a schema, oldest first. */
export async function listAppliedMigrations(db: Db, schema?: string): Promise<AppliedMigration[]> {
  const table = `${schema ? `${pg.escapeIdentifier(schema)}.` : ''}_prisma_migrations`
  const [found] = await db.query('SELECT WHERE to_regclass($1) IS NOT NULL', [table])
  if (!found) return []
  return db.query<AppliedMigration>(
    `SELECT migration_name AS name, checksum, nullif(logs, '') AS sql FROM ${table}
     WHERE finished_at IS NOT NULL ORDER BY finished_at, migration_name`,
  )
}

/**
 * Returns the migrations that are not yet applied. Throws if `source`, a database or a backup, has a migration that
 * is unknown or has been edited since.
 */
export function pendingMigrations(
  { owner, migrations }: MigrationSet,
  applied: readonly AppliedMigration[],
  source = 'The database',
): Migration[] {
  for (const { name, checksum } of applied) {
    const migration = migrations.find((candidate) => candidate.name === name)
    if (!migration) {
      throw new SetupError(
        `${source} has the migration "${name}", which this version of ${owner} does not know. ` +
          'Install the newer version that wrote it, or restore a backup from before the upgrade.',
      )
    }
    if (computeChecksum(migration) !== checksum) {
      throw new SetupError(
        `The migration "${name}" of ${owner} was edited after it was applied. Restore it, and add a new one.`,
      )
    }
  }
  return migrations.filter(({ name }) => !applied.some((each) => each.name === name))
}

/** Makes every process that starts wait for the end of this transaction. */
export async function lockMigrations(tx: Db): Promise<void> {
  await tx.query(ALLOW_LONG_STATEMENTS_SQL)
  await tx.query('SELECT pg_advisory_xact_lock($1)', [LOCKS.migrations])
}

/** Applies the pending migrations, and returns their number. The caller must have called `lockMigrations`. */
export async function applyMigrations(tx: Db, set: MigrationSet): Promise<number> {
  const { owner, schema } = set
  const pending = pendingMigrations(set, await listAppliedMigrations(tx, schema))
  if (pending.length === 0) return 0
  if (schema) {
    const name = pg.escapeIdentifier(schema)
    await tx.query(`CREATE SCHEMA IF NOT EXISTS ${name}; SET LOCAL search_path = ${name}, pg_temp`)
  }
  await tx.query(CREATE_MIGRATIONS_TABLE)
  for (const migration of pending) {
    await tx.query(migration.sql).catch((error: unknown) => {
      throw new SetupError(`The migration "${migration.name}" of ${owner} failed: ${errorMessage(error)}`)
    })
    // The SQL is stored so that a backup can describe the tables of a plugin that is no longer installed.
    await tx.query(
      `INSERT INTO _prisma_migrations (id, checksum, migration_name, logs, finished_at, applied_steps_count)
       VALUES ($1, $2, $3, $4, clock_timestamp(), 1)`,
      [randomUUID(), computeChecksum(migration), migration.name, migration.sql],
    )
  }
  await tx.query('SET LOCAL search_path = DEFAULT')
  return pending.length
}

/** Says whether a database that Muster has used before has pending migrations. */
async function isUpgrade(tx: Db, sets: readonly MigrationSet[]): Promise<boolean> {
  let pending = 0
  for (const set of sets)
    pending += pendingMigrations(set, await listAppliedMigrations(tx, set.schema)).length
  return pending > 0 && (await listAppliedMigrations(tx)).length > 0
}

/**
 * Applies the pending migrations of all sets in one transaction. Processes that start together wait in line, so
 * only one of them calls `beforeUpgrade`.
 */
export async function migrate(
  db: Database,
  sets: readonly MigrationSet[],
  beforeUpgrade?: () => Promise<void>,
): Promise<void> {
  await db.transaction(async (tx) => {
    await lockMigrations(tx)
    if (await isUpgrade(tx, sets)) await beforeUpgrade?.()
    for (const set of sets) await applyMigrations(tx, set)
  })
}
