import type { Db } from './client.ts'

/** Answers many keys at once, in their order, and alike whoever is asking. No one key may be able to fail it. */
export type SharedBatchLoader<Key, Value> = (keys: readonly Key[], db: Db) => Promise<readonly Value[]>

/** A list among a prepared statement's values. Were its length plain to see, it would be planned anew each time. */
export const keyList = (type: 'int' | 'text' | 'bool' | 'timestamptz', position = 1): string =>
  `ARRAY(SELECT unnest($${position}::${type}[]))`

/** The row of each key, in the order of the keys. */
export function orderByKeys<Key, Row>(
  keys: readonly Key[],
  rows: readonly Row[],
  getKey: (row: Row) => Key,
): (Row | undefined)[] {
  const byKey = new Map(rows.map((row) => [getKey(row), row]))
  return keys.map((key) => byKey.get(key))
}
