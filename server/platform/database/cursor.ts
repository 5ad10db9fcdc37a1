import { clamp, sumBy } from 'es-toolkit'
import type { Db } from './client.ts'

const BATCH_CHARACTERS = 500_000
const MAX_BATCH_ROWS = 5000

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
  /** Queries that are read at the same time need different names. */
  cursor = 'batches',
): AsyncGenerator<Row[]> {
  await tx.query(`DECLARE ${cursor} NO SCROLL CURSOR FOR ${query}`, values)
  for (let count = 8; ;) {
    const rows = await tx.tuples<Row>(`FETCH ${count} FROM ${cursor}`)
    yield* splitByLength(rows)
    if (rows.length < count) break
    const characters = sumBy(rows, measureRow)
    count = clamp(Math.floor((count * BATCH_CHARACTERS) / characters), 1, Math.min(8 * count, MAX_BATCH_ROWS))
  }
  await tx.query(`CLOSE ${cursor}`)
}
