import pg from 'pg'
import type { Db } from '../platform/database/client.ts'
import { fetchInBatches } from '../platform/database/cursor.ts'
import { toQualifiedName } from './catalog.ts'
import type { BackupRows, BackupTable } from './format.ts'

/**
 * These settings make the text form of values exact and the same on every server, turn off timeouts, and keep
 * row security policies from hiding rows.
 */
export const BACKUP_SESSION_SETTINGS = `
  SET LOCAL datestyle = 'ISO, YMD'; SET LOCAL intervalstyle = postgres; SET LOCAL extra_float_digits = 3;
  SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL row_security = off`

const listQuotedColumns = ({ columns }: BackupTable) => columns.map(({ name }) => pg.escapeIdentifier(name))

export function readTableRows(tx: Db, table: BackupTable): AsyncGenerator<BackupRows> {
  const texts = listQuotedColumns(table).map((name) => `${name}::text`)
  return fetchInBatches(tx, `SELECT ${texts.join()} FROM ONLY ${toQualifiedName(table)}`)
}

/** Sends one JSON array for each column. It does not use `jsonb`, which holds at most 256 MB. */
export async function writeTableRows(tx: Db, table: BackupTable, rows: BackupRows): Promise<void> {
  const { columns } = table
  const arrays = columns.map((_, index) => `json_array_elements_text($${index + 1})`)
  const names = listQuotedColumns(table)
  const values = columns.map(({ type }, index) => `${names[index]}::${type}`)
  await tx.query(
    `INSERT INTO ${toQualifiedName(table)} (${names.join()}) OVERRIDING SYSTEM VALUE
     SELECT ${values.join()} FROM ROWS FROM (${arrays.join()}) AS fields(${names.join()})`,
    columns.map((_, index) => JSON.stringify(rows.map((row) => row[index]))),
  )
}
