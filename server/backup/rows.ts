import { clamp, sumBy } from 'es-toolkit'
import pg from 'pg'
import type { Db } from '../platform/database/client.ts'
import { toQualifiedName } from './catalog.ts'
import type { BackupRows, BackupTable } from './format.ts'

const BATCH_CHARACTERS = 500_000
const MAX_BATCH_ROWS = 5000

/**
 * These settings make the text form of values exact and the same on every server, turn off timeouts, and keep
 * row security policies from hiding rows.
 */
export const BACKUP_SESSION_SETTINGS = `
  SET LOCAL datestyle = 'ISO, YMD'; SET LOCAL intervalstyle = postgres; SET LOCAL extra_float_digits = 3;
  SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0; SET LOCAL row_security = off`

const measureRow = (row: readonly (string | null)[]) => sumBy(row, (value) => 1 + (value?.length ?? 0))

/** Long rows can follow short ones in the same fetch, and together be too long for one JavaScript string. */
function* splitByLength<Row extends (string | null)[]>(rows: readonly Row[]): Generator<Row[]> {
  let batch: Row[] = []
  let characters = 0
  for (const row of rows) {
    batch.push(row)
    characters += measureRow(row)
    if (characters < 2 * BATCH_CHARACTERS) continue
    yield batch
    batch = []
    characters = 0
  }
  if (batch.length > 0) yield batch
}

/**
 * Yields the rows of a query in batches. All its columns must be text. The size of the rows in each batch
 * decides how many rows the next batch has.
 */
export async function* fetchInBatches<Row extends (string | null)[]>(
  tx: Db,
  query: string,
  values?: unknown[],
): AsyncGenerator<Row[]> {
  await tx.query(`DECLARE batches NO SCROLL CURSOR FOR ${query}`, values)
  for (let count = 8; ;) {
    const rows = await tx.tuples<Row>(`FETCH ${count} FROM batches`)
    yield* splitByLength(rows)
    if (rows.length < count) break
    const characters = sumBy(rows, measureRow)
    count = clamp(Math.floor((count * BATCH_CHARACTERS) / characters), 1, Math.min(8 * count, MAX_BATCH_ROWS))
  }
  await tx.query('CLOSE batches')
}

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
