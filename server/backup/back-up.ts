import { isEqual } from 'es-toolkit'
import type { Database, Db } from '../platform/database/client.ts'
import { listAppliedMigrations } from '../platform/database/migrate.ts'
import { SetupError } from '../platform/errors.ts'
import { packageRoot, readPackageVersion } from '../platform/package-root.ts'
import { passesKeyCheck, readKeyCheck } from '../platform/secret-key.ts'
import { listPluginSchemas, listSequences, listTables, toQualifiedName } from './catalog.ts'
import {
  BACKUP_FORMAT,
  BACKUP_FORMAT_VERSION,
  type BackupBatch,
  type BackupManifest,
  type BackupTable,
} from './format.ts'
import { readPendingJobs } from './jobs.ts'
import { readTableRows, BACKUP_SESSION_SETTINGS } from './rows.ts'
import { writeBackupFile, type BackupFileOptions } from './write-file.ts'

export interface BackupOptions extends BackupFileOptions {
  /** The secret key to include in the backup. It is included only if it matches the database. */
  readonly secretKey?: string | undefined
}

/**
 * Begins a snapshot of the tables. A migration or a TRUNCATE can make a table look empty to an earlier
 * snapshot, so the tables are locked first. The lock does not block ordinary reads and writes.
 */
async function beginSnapshot(tx: Db, tables: readonly BackupTable[]): Promise<void> {
  await tx.query(`SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY; ${BACKUP_SESSION_SETTINGS}`)
  await tx.query(`LOCK ${tables.map(toQualifiedName).join()} IN ACCESS SHARE MODE`)
  if (!isEqual(await listTables(tx), tables))
    throw new SetupError('The database was migrated just as the backup began. Run it again.')
}

async function buildManifest(
  tx: Db,
  tables: BackupTable[],
  secretKey: string | undefined,
): Promise<BackupManifest> {
  const schemas: BackupManifest['schemas'] = []
  for (const schema of [null, ...(await listPluginSchemas(tx))])
    schemas.push({ schema, migrations: await listAppliedMigrations(tx, schema ?? undefined) })
  const keyCheck = await readKeyCheck(tx)
  return {
    format: BACKUP_FORMAT,
    version: BACKUP_FORMAT_VERSION,
    muster: readPackageVersion(packageRoot),
    createdAt: new Date().toISOString(),
    keyCheck,
    secretKey: secretKey && keyCheck && passesKeyCheck(secretKey, keyCheck) ? secretKey : null,
    schemas,
    tables,
    // Snapshots do not cover sequences. They are read after the snapshot has begun, so that no sequence is
    // behind the ids in the rows.
    sequences: await listSequences(tx),
  }
}

/**
 * Writes a consistent snapshot of the database to a file. It works with a database from any version of Muster
 * and of its plugins.
 */
export async function backUp(
  db: Database,
  file: string,
  { secretKey, ...fileOptions }: BackupOptions,
  cleanup: AsyncDisposableStack,
): Promise<{ manifest: BackupManifest; rows: number }> {
  if ((await listAppliedMigrations(db)).length === 0)
    throw new SetupError('Muster has never used this database, so there is nothing to back up.')
  const tables = await listTables(db)

  return db.transaction(async (tx) => {
    await beginSnapshot(tx, tables)
    const result = { manifest: await buildManifest(tx, tables, secretKey), rows: 0 }
    async function* records(): AsyncGenerator<BackupManifest | BackupBatch> {
      yield result.manifest
      for (const [index, table] of tables.entries()) {
        for await (const rows of readTableRows(tx, table)) {
          result.rows += rows.length
          yield { table: index, rows }
        }
      }
      yield* readPendingJobs(tx)
    }
    await writeBackupFile(file, records(), fileOptions, cleanup)
    return result
  })
}
