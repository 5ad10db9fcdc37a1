import { join } from 'node:path'
import type { Plugin } from '@muster-auth/sdk'
import { backUp, type BackupOptions } from '../../server/backup/back-up.ts'
import { planRestore, restoreBackup, type RestoreOptions } from '../../server/backup/restore.ts'
import { openDatabase } from '../../server/platform/database/open.ts'
import { silentLog } from '../../server/platform/log.ts'
import { execute } from '../support/postgres.ts'
import { scratchDatabase, scratchFolder } from '../support/scratch.ts'
import { SECRET_KEY } from '../support/server.ts'

/** Does what `muster backup` does, in this process. Returns the path of the file. */
export async function createBackup(
  databaseUrl: string,
  { file, ...options }: BackupOptions & { file?: string } = {},
) {
  await using cleanup = new AsyncDisposableStack()
  const db = await openDatabase({ databaseUrl, dataDir: '' }, silentLog(), cleanup)
  file ??= join(await scratchFolder(), 'backup.gz')
  await backUp(db, file, options, cleanup)
  return file
}

/** Does what `muster restore` does, by default into a new database and with the tests' secret key. */
export async function restoreFromFile(
  file: string,
  given: Partial<RestoreOptions> & { databaseUrl?: string } = {},
) {
  const options = { plugins: [] as Plugin[], secretKey: SECRET_KEY, dataDir: await scratchFolder(), ...given }
  const plan = await planRestore(file, options)
  const databaseUrl = given.databaseUrl ?? (await scratchDatabase({ migrated: false }))
  await using cleanup = new AsyncDisposableStack()
  const db = await openDatabase({ databaseUrl, dataDir: '' }, silentLog(), cleanup)
  return { databaseUrl, notes: await restoreBackup(db, plan) }
}

/**
 * Every row of every table, and every index and constraint, read without the code that makes backups. It leaves out
 * the entries that restores add to the audit log.
 */
export async function dumpDatabase(url: string) {
  const own = `~ '^(public|plugin_.*)$'`
  const rows = await execute(
    url,
    `SELECT schemaname || '.' || tablename AS name, query_to_xml(format(
       'SELECT t::text FROM %I.%I t WHERE %s ORDER BY t::text COLLATE "C"', schemaname, tablename,
       CASE tablename WHEN 'audit_log' THEN $$action <> 'muster restore'$$ ELSE 'true' END), false, false, '')::text AS value
     FROM pg_tables WHERE schemaname ${own} AND tablename <> '_prisma_migrations'
     UNION ALL SELECT 'index ' || schemaname || '.' || indexname, indexdef FROM pg_indexes WHERE schemaname ${own}
     UNION ALL SELECT 'constraint ' || conrelid::regclass || '.' || conname, pg_get_constraintdef(oid)
       FROM pg_constraint WHERE connamespace::regnamespace::text ${own} AND contype <> 'n'`,
  )
  return Object.fromEntries(rows.map(({ name, value }) => [name, value]))
}
