// Chooses ids and names for imported rows that do not collide with rows already in the database.
import type { Db } from '../platform/database/client.ts'
import { nameKey } from '../platform/text.ts'
import { rowId } from '../platform/validation.ts'

/** A higher id is not kept, because it would leave too few ids for the rows that are created later. */
const MAX_KEPT_ID = 2_000_000_000

type NumberedTable = 'users' | 'groups' | 'states' | 'filters'

/**
 * Gives each row its original primary key as its id if that id is free, and a new id otherwise. The id of a
 * deleted row is not free, because the history still refers to it.
 */
export async function assignIds<Item extends { pk: string | null }>(
  db: Db,
  table: NumberedTable,
  rows: readonly Item[],
): Promise<[row: Item, id: number][]> {
  const [[lastIssuedId] = [0]] = await db.tuples<[number]>(
    `SELECT greatest(last_value - (NOT is_called)::int, (SELECT max(id) FROM ${table}))::int FROM ${table}_id_seq`,
  )
  const getWantedId = ({ pk }: Item) => (Number(pk) > MAX_KEPT_ID ? -1 : rowId(pk ?? ''))
  let lastId = rows.reduce((highest, row) => Math.max(highest, getWantedId(row)), lastIssuedId)
  const result = rows.map((row): [Item, number] => [
    row,
    getWantedId(row) > lastIssuedId ? getWantedId(row) : ++lastId,
  ])
  // Unlike setval(), ALTER SEQUENCE is rolled back with the transaction.
  await db.query(`ALTER SEQUENCE ${table}_id_seq RESTART WITH ${lastId + 1}`)
  return result
}

/** Returns a new name for each row whose name is already used in the database or by an earlier row. */
export function renameDuplicates<Item>(
  rows: readonly Item[],
  getName: (row: Item) => string,
  existingNames: string[],
) {
  const takenNames = new Set(existingNames.map(nameKey))
  const duplicates: Item[] = []
  for (const row of rows) {
    const key = nameKey(getName(row))
    if (takenNames.has(key)) duplicates.push(row)
    takenNames.add(key)
  }
  // The search goes on from the last suffix, so that many spellings of one name do not take quadratic time.
  const lastSuffixes = new Map<string, number>()
  return new Map(
    duplicates.map((row) => {
      const stem = nameKey(`${getName(row)}_`)
      let suffix = lastSuffixes.get(stem) ?? 2
      while (takenNames.has(nameKey(`${getName(row)}_${suffix}`))) suffix++
      lastSuffixes.set(stem, suffix)
      const name = `${getName(row)}_${suffix}`
      takenNames.add(nameKey(name))
      return [row, name]
    }),
  )
}

export const describeChangedIds = <Item extends { pk: string | null }>(
  entries: readonly [Item, number][],
  describe: (row: Item) => string,
): string[] =>
  entries
    .filter(([{ pk }, id]) => pk !== null && pk !== String(id))
    .map(([row, id]) => `${describe(row)}: ${row.pk} → ${id}`)
