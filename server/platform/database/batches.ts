import type { Db } from './client.ts'

/**
 * Loads the values of many keys at once, in the order of the keys. Callers share a batch, so a value must not
 * depend on who asks, and no single key may be able to make the batch fail.
 */
export type SharedBatchLoader<Key, Value> = (keys: readonly Key[], db: Db) => Promise<readonly Value[]>

/**
 * Returns the SQL for an array parameter of a prepared statement. It hides the array's length from PostgreSQL,
 * which would otherwise plan the statement again on each call.
 */
export const keyList = (type: 'int' | 'text' | 'bool' | 'timestamptz', position = 1): string =>
  `ARRAY(SELECT unnest($${position}::${type}[]))`

const MAX_ROWS_WITH_KEPT_PLAN = 10

/**
 * For a few rows, planning a statement costs more than running it. For many, a kept plan can be far too slow, because it
 * may have been made while the tables were small.
 */
export const statementsFor = (db: Db, rows: readonly unknown[]): Db['prepared'] =>
  rows.length <= MAX_ROWS_WITH_KEPT_PLAN ? db.prepared : db

/** Returns the row for each key, in the order of the keys. */
export function orderByKeys<Key, Row>(
  keys: readonly Key[],
  rows: readonly Row[],
  getKey: (row: Row) => Key,
): (Row | undefined)[] {
  const byKey = new Map(rows.map((row) => [getKey(row), row]))
  return keys.map((key) => byKey.get(key))
}
