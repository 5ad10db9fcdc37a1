import { isEqual } from 'es-toolkit'
import type { Database, Db } from '../platform/database/client.ts'
import { appliedMigrations } from '../platform/database/migrate.ts'
import { SetupError } from '../platform/errors.ts'
import { packageRoot, readPackageVersion } from '../platform/package-root.ts'
import { passesKeyCheck, readKeyCheck } from '../platform/secret-key.ts'
import { listPluginSchemas, listSequences, listTables, sqlName } from './catalog.ts'
import { FORMAT, FORMAT_VERSION, type Batch, type Manifest, type Table } from './format.ts'
import { readJobs } from './jobs.ts'
import { readRows, SESSION_SETTINGS } from './rows.ts'
import { writeRecords } from './write-file.ts'

export interface BackupOptions {
  readonly overwrite?: boolean | undefined
  /** A key to put into the backup, if it is the database's. */
  readonly secretKey?: string | undefined
}

/**
 * Begins a snapshot of these tables. A migration or a TRUNCATE can make a table look empty to an earlier snapshot,
 * so they are locked first. Reads and writes do not wait for this lock.
 */
async function beginSnapshot(tx: Db, tables: readonly Table[]): Promise<void> {
  await tx.query(`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY; ${SESSION_SETTINGS}`)
  await tx.query(`LOCK ${tables.map(sqlName).join()} IN ACCESS SHARE MODE`)
  if (!isEqual(await listTables(tx), tables))
    throw new SetupError('The database was migrated just as the backup began. Run it again.')
}

async function describe(tx: Db, tables: Table[], secretKey: string | undefined): Promise<Manifest> {
  const schemas: Manifest['schemas'] = []
  for (const schema of [null, ...(await listPluginSchemas(tx))])
    schemas.push({ schema, migrations: await appliedMigrations(tx, schema ?? undefined) })
  const keyCheck = await readKeyCheck(tx)
  return {
    format: FORMAT,
    version: FORMAT_VERSION,
    muster: readPackageVersion(packageRoot),
    createdAt: new Date().toISOString(),
    keyCheck,
    secretKey: secretKey && keyCheck && passesKeyCheck(secretKey, keyCheck) ? secretKey : null,
    schemas,
    tables,
    // Sequences are outside snapshots. Read after its start, none is behind the rows.
    sequences: await listSequences(tx),
  }
}

/** Writes the database as it was at one moment, whichever version of Muster and of its plugins made it. */
export async function backUp(
  db: Database,
  file: string,
  { overwrite = false, secretKey }: BackupOptions,
  cleanup: AsyncDisposableStack,
): Promise<{ manifest: Manifest; rows: number }> {
  if ((await appliedMigrations(db)).length === 0)
    throw new SetupError('Muster has never used this database, so there is nothing to back up.')
  const tables = await listTables(db)

  return db.transaction(async (tx) => {
    await beginSnapshot(tx, tables)
    const result = { manifest: await describe(tx, tables, secretKey), rows: 0 }
    async function* records(): AsyncGenerator<Manifest | Batch> {
      yield result.manifest
      for (const [index, table] of tables.entries()) {
        for await (const rows of readRows(tx, table)) {
          result.rows += rows.length
          yield { table: index, rows }
        }
      }
      yield* readJobs(tx)
    }
    await writeRecords(file, records(), overwrite, cleanup)
    return result
  })
}
