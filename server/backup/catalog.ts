// Finds the database objects that belong to Muster. These are the objects in the connection's current schema
// and in the plugins' schemas, except for objects that PostgreSQL extensions created.
import pg from 'pg'
import type { Db } from '../platform/database/client.ts'
import type { BackupSequence, BackupTable } from './format.ts'

/** A SQL condition that is true if `n`, a row of `pg_namespace`, is the schema of Muster or of a plugin. */
export const IS_MUSTER_SCHEMA = `(n.nspname = current_schema() OR n.nspname LIKE 'plugin\\_%')`

/** Builds a SQL condition that is true if no extension owns the object with this catalog and oid. */
export const isNotFromExtension = (catalog: string, oid: string): string =>
  `NOT EXISTS (SELECT FROM pg_depend WHERE classid = ${catalog} AND objid = ${oid} AND deptype = 'e')`

const SCHEMA_COLUMN = 'nullif(n.nspname, current_schema()) AS schema'

/**
 * Builds a FROM clause for Muster's tables (`r`), sequences (`S`) or materialized views (`m`), aliased `c`.
 */
export const musterRelationsSql = (kind: 'r' | 'S' | 'm'): string => `
  pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace AND ${IS_MUSTER_SCHEMA} AND c.relkind = '${kind}'
    AND c.relname <> '_prisma_migrations' AND ${isNotFromExtension('c.tableoid', 'c.oid')}`

export const toQualifiedName = ({ schema, name }: Pick<BackupTable, 'schema' | 'name'>): string =>
  [...(schema === null ? [] : [schema]), name].map((part) => pg.escapeIdentifier(part)).join('.')

export async function listPluginSchemas(db: Db): Promise<string[]> {
  const sql = `SELECT nspname FROM pg_namespace n WHERE ${IS_MUSTER_SCHEMA} AND nspname <> current_schema() ORDER BY 1`
  return (await db.tuples<[string]>(sql)).flat()
}

/** Lists the tables that store rows themselves, without their generated columns. */
export function listTables(db: Db): Promise<BackupTable[]> {
  return db.query<BackupTable>(
    `SELECT ${SCHEMA_COLUMN}, c.relname AS name,
       (SELECT coalesce(json_agg(json_build_object('name', attname, 'type', format_type(atttypid, atttypmod))
                                 ORDER BY attnum), '[]')
        FROM pg_attribute WHERE attrelid = c.oid AND attnum > 0 AND NOT attisdropped AND attgenerated = '') AS columns
     FROM ${musterRelationsSql('r')} ORDER BY 1 NULLS FIRST, 2`,
  )
}

export async function listSequences(db: Db): Promise<BackupSequence[]> {
  const names = await db.query<Pick<BackupSequence, 'schema' | 'name'>>(
    `SELECT ${SCHEMA_COLUMN}, c.relname AS name FROM ${musterRelationsSql('S')} ORDER BY 1 NULLS FIRST, 2`,
  )
  const sequences: BackupSequence[] = []
  for (const name of names) {
    const states = await db.query<Pick<BackupSequence, 'value' | 'isCalled'>>(
      `SELECT last_value::text AS value, is_called AS "isCalled" FROM ${toQualifiedName(name)}`,
    )
    sequences.push(...states.map((state) => ({ ...name, ...state })))
  }
  return sequences
}
