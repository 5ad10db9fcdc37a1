import type { Database } from '../../../server/platform/database/client.ts'

/** A refused mutation is allowed to write to these tables. */
const TRACES = ['audit_log', 'throttles']

/** Keeps a copy of all tables, plugins' and the job queue included, of a database on which no worker runs. */
export async function takeSnapshot(db: Database) {
  // In the order of their creation, a table that triggers write to is restored after the tables that it follows.
  const listed = await db.tuples<[string]>(
    `SELECT oid::regclass::text FROM pg_class WHERE relkind IN ('r', 'p')
     AND (relnamespace::regnamespace::text ~ '^(public$|plugin_)' OR oid = 'pgboss.job'::regclass) ORDER BY oid`,
  )
  const tables = listed.flat().filter((table) => !TRACES.includes(table))
  const getCopyName = (table: string) => `copies."${table}"`
  await db.query(
    `CREATE SCHEMA copies; ${tables.map((table) => `CREATE TABLE ${getCopyName(table)} AS TABLE ${table}`).join(';')}`,
  )

  const sums = tables.map((table) => `(SELECT sum(hashtextextended(t::text, 0)) FROM ${table} t)`)
  const checksums = async () => (await db.prepared.tuples(`SELECT ${sums.join()}`))[0]!
  const original = await checksums()

  /** Puts everything back, and returns the tables that had changed. */
  return async function restore(): Promise<string[]> {
    const current = await checksums()
    const changed = tables.filter((_, position) => current[position] !== original[position])
    if (changed.length === 0) return []
    const refills = changed.map(
      (table) => `DELETE FROM ${table}; INSERT INTO ${table} TABLE ${getCopyName(table)}`,
    )
    // As a replica, PostgreSQL neither checks foreign keys nor cascades.
    await db.query(
      `SET LOCAL session_replication_role = replica; DELETE FROM throttles; ${refills.join(';')}`,
    )
    return changed
  }
}
