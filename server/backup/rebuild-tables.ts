// Rebuilds the tables as they were at the time of the backup, by running the migrations that created them.
import pg from 'pg'
import type { Db } from '../platform/database/client.ts'
import { applyMigrations, pendingMigrations, type MigrationSet } from '../platform/database/migrate.ts'
import { SetupError } from '../platform/errors.ts'
import { listTables, IS_MUSTER_SCHEMA, musterRelationsSql, toQualifiedName } from './catalog.ts'
import type { BackupManifest } from './format.ts'

/**
 * Lists the migrations that had been applied when the backup was made. Their SQL comes from the installed
 * code, or from the backup if a plugin is not installed. Throws if the backup is newer than the code.
 */
export function listBackupMigrations(
  { schemas }: BackupManifest,
  known: readonly MigrationSet[],
): MigrationSet[] {
  return schemas.map(({ schema, migrations: applied }) => {
    const set = known.find((candidate) => (candidate.schema ?? null) === schema)
    if (set) pendingMigrations(set, applied, 'The backup')
    const owner = set?.owner ?? `the schema ${schema}`
    const migrations = applied.map(({ name, sql: recorded }) => {
      const sql = set?.migrations.find((migration) => migration.name === name)?.sql ?? recorded
      if (sql !== null) return { name, sql }
      throw new SetupError(`The backup lacks the migration "${name}" of ${owner}. Configure its plugin.`)
    })
    return { owner, migrations, ...(schema !== null && { schema }) }
  })
}

/**
 * Lists the schemas whose migrations add a value to an enum. A restore is one transaction, and before version
 * 17 PostgreSQL refuses to use an enum value in the transaction that added it.
 */
export const listSchemasWithAddedEnumValues = ({ schemas }: BackupManifest): string[] =>
  schemas.flatMap(({ schema, migrations }) =>
    migrations.some(({ sql }) => /\bADD\s+VALUE\b/i.test(sql ?? '')) ? (schema ?? 'Muster') : [],
  )

/**
 * Runs the migrations, and then adds any table or column that only the backup has, so that no data is lost.
 * Returns the names of the tables that needed such columns.
 */
export async function rebuildTables(
  tx: Db,
  manifest: BackupManifest,
  sets: readonly MigrationSet[],
): Promise<string[]> {
  for (const set of sets) {
    if (set.schema) await tx.query(`CREATE SCHEMA ${pg.escapeIdentifier(set.schema)}`)
    await applyMigrations(tx, set)
  }
  const built = new Map((await listTables(tx)).map((table) => [toQualifiedName(table), table.columns]))
  const incompleteTables: string[] = []
  for (const table of manifest.tables) {
    const name = toQualifiedName(table)
    const missing = table.columns.filter(
      (column) => !built.get(name)?.some((each) => each.name === column.name),
    )
    if (!built.has(name)) await tx.query(`CREATE TABLE ${name} ()`)
    for (const column of missing)
      await tx.query(`ALTER TABLE ${name} ADD ${pg.escapeIdentifier(column.name)} ${column.type}`)
    if (missing.length > 0) incompleteTables.push(name)
  }
  return incompleteTables
}

/**
 * Selects a pair of statements, to suspend and to resume, for each constraint or trigger that could refuse or
 * alter rows that are loaded in an arbitrary order.
 */
const SUSPEND_AND_RESUME_QUERY = `
  SELECT format('ALTER TABLE %s DROP CONSTRAINT %I', conrelid::regclass, conname),
         format('ALTER TABLE %s ADD CONSTRAINT %I %s', conrelid::regclass, conname, pg_get_constraintdef(c.oid))
  FROM pg_constraint c JOIN pg_namespace n ON n.oid = connamespace
  WHERE ${IS_MUSTER_SCHEMA} AND conparentid = 0 AND (contype = 'f' OR contype = 'c' AND NOT convalidated AND conrelid <> 0)
  UNION ALL
  SELECT format('ALTER TABLE %s DISABLE TRIGGER %I', c.oid::regclass, tgname),
         format('ALTER TABLE %s ENABLE %s TRIGGER %I', c.oid::regclass, CASE tgenabled WHEN 'A' THEN 'ALWAYS' END, tgname)
  FROM ${musterRelationsSql('r')} JOIN pg_trigger ON tgrelid = c.oid WHERE NOT tgisinternal AND tgenabled IN ('O', 'A')`

/**
 * Runs `load` without foreign keys and triggers, and then restores them, which validates the keys. This needs
 * only ownership of the tables, and no superuser rights.
 */
export async function withConstraintsSuspended(tx: Db, load: () => Promise<void>): Promise<void> {
  // A table cannot be altered while it has deferred checks for rows that the migrations inserted.
  await tx.query('SET CONSTRAINTS ALL IMMEDIATE')
  const suspensions = await tx.tuples<[string, string]>(SUSPEND_AND_RESUME_QUERY)
  for (const [suspend] of suspensions) await tx.query(suspend)
  const tables = await tx.tuples<[string]>(`SELECT c.oid::regclass::text FROM ${musterRelationsSql('r')}`)
  // The migrations may have inserted rows, and the backup contains those rows too.
  await tx.query(`TRUNCATE ${tables.join()}`)
  await load()
  await tx.query(`ANALYZE ${tables.join()}`)
  for (const [, resume] of suspensions) await tx.query(resume)
  const views = await tx.tuples<[string]>(
    `SELECT c.oid::regclass::text FROM ${musterRelationsSql('m')} ORDER BY c.oid`,
  )
  for (const [view] of views) await tx.query(`REFRESH MATERIALIZED VIEW ${view}`)
}
