// Checks and empties the database that a backup is restored into.
import { setTimeout as sleep } from 'node:timers/promises'
import pg from 'pg'
import type { Db } from '../platform/database/client.ts'
import { listAppliedMigrations, loadCoreMigrations } from '../platform/database/migrate.ts'
import { SetupError } from '../platform/errors.ts'
import { listPluginSchemas, listTables, isNotFromExtension } from './catalog.ts'

/**
 * The check is repeated, because the connections of a server that has just stopped take a moment to close.
 */
const MAX_IN_USE_CHECKS = 5
const IN_USE_CHECK_INTERVAL_MS = 200

async function isInUse(tx: Db): Promise<boolean> {
  await tx.query('SELECT pg_stat_clear_snapshot()')
  // DATABASE_URL can set another application name for all of Muster's connections, including this one.
  const others = await tx.query(
    `SELECT FROM pg_stat_activity WHERE datname = current_database() AND pid <> pg_backend_pid()
       AND (application_name ~ '^muster( |$)' OR application_name = current_setting('application_name'))`,
  )
  return others.length > 0
}

/**
 * A running server remembers its position in the event log and the data that it has loaded, and would act on
 * that outdated state after the restore.
 */
export async function assertDatabaseNotInUse(tx: Db): Promise<void> {
  for (let attempt = 1; await isInUse(tx); attempt++) {
    if (attempt === MAX_IN_USE_CHECKS)
      throw new SetupError('Muster is using this database. Stop every server and command, and restore again.')
    await sleep(IN_USE_CHECK_INTERVAL_MS)
  }
}

/** Keeps the schema itself, which may have another owner, and the objects that extensions created in it. */
async function dropMusterObjects(tx: Db): Promise<void> {
  const objects = await tx.tuples<[string, string]>(
    `SELECT object.type, object.identity FROM pg_depend d, pg_identify_object(d.classid, d.objid, 0) object
     WHERE d.refclassid = 'pg_namespace'::regclass
       AND d.refobjid = (SELECT oid FROM pg_namespace WHERE nspname = current_schema())
       AND object.type IN ('table', 'view', 'materialized view', 'sequence', 'type', 'function', 'procedure', 'collation')
       AND ${isNotFromExtension('d.classid', 'd.objid')}
     ORDER BY object.type <> 'table'`,
  )
  for (const [type, name] of objects) await tx.query(`DROP ${type} IF EXISTS ${name} CASCADE`)
}

/**
 * Drops everything of Muster's. If there are tables, it throws unless they are Muster's and `replace` is set.
 */
export async function clearTargetDatabase(tx: Db, replace: boolean): Promise<void> {
  const [table] = await listTables(tx)
  if (table) {
    const [first] = (await loadCoreMigrations()).migrations
    if (!(await listAppliedMigrations(tx)).some(({ name }) => name === first?.name)) {
      throw new SetupError(
        `This database is not Muster's, and has tables such as "${table.name}". Restore into an empty one.`,
      )
    }
    if (!replace) {
      throw new SetupError(
        `This database has data (users: ${await tx.prisma.user.count()}). ` +
          'To lose all of it and take the backup in its place, add --replace.',
      )
    }
  }
  for (const schema of ['pgboss', ...(await listPluginSchemas(tx))])
    await tx.query(`DROP SCHEMA IF EXISTS ${pg.escapeIdentifier(schema)} CASCADE`)
  await dropMusterObjects(tx)
}
