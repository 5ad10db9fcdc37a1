// Ids and names for imported rows, beside those that the database has already.
import type { Db } from '../platform/database/client.ts'
import { nameKey, rowId } from '../platform/validation.ts'

type NumberedTable = 'users' | 'groups' | 'states' | 'filters'

/**
 * Gives each row its own key as its id if that is free, and else a new one. The id of a deleted row is not
 * free, because the history still speaks of it.
 */
export async function numbered<Item extends { pk: string | null }>(
  db: Db,
  table: NumberedTable,
  rows: readonly Item[],
): Promise<[row: Item, id: number][]> {
  const [[issued] = [0]] = await db.tuples<[number]>(
    `SELECT greatest(last_value - (NOT is_called)::int, (SELECT max(id) FROM ${table}))::int FROM ${table}_id_seq`,
  )
  const wanted = ({ pk }: Item) => rowId(pk ?? '')
  let last = rows.reduce((highest, row) => Math.max(highest, wanted(row)), issued)
  const result = rows.map((row): [Item, number] => [row, wanted(row) > issued ? wanted(row) : ++last])
  // Unlike setval(), this rolls back.
  await db.query(`ALTER SEQUENCE ${table}_id_seq RESTART WITH ${last + 1}`)
  return result
}

/** New names for the rows whose name is in use, or is that of an earlier row. */
export function renames<Item>(rows: readonly Item[], nameOf: (row: Item) => string, existing: string[]) {
  const claimed = new Set(existing.map(nameKey))
  const losers = rows.filter((row) => claimed.size === claimed.add(nameKey(nameOf(row))).size)
  return new Map(
    losers.map((row) => {
      let suffix = 2
      while (claimed.has(nameKey(`${nameOf(row)}_${suffix}`))) suffix++
      const name = `${nameOf(row)}_${suffix}`
      claimed.add(nameKey(name))
      return [row, name]
    }),
  )
}

export const renumberings = <Item extends { pk: string | null }>(
  entries: readonly [Item, number][],
  describe: (row: Item) => string,
): string[] =>
  entries
    .filter(([{ pk }, id]) => pk !== null && pk !== String(id))
    .map(([row, id]) => `${describe(row)}: ${row.pk} → ${id}`)
