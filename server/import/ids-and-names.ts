// Chooses ids and names for imported rows that do not collide with rows already in the database.
import { nameKey } from '../platform/text.ts'
import { rowId } from '../platform/validation.ts'
import type { ImportContext, NumberedTable } from './context.ts'

/** A higher id is not kept, because it would leave too few ids for the rows that are created later. */
const MAX_KEPT_ID = 2_000_000_000

/** In a trial, Muster's own ids begin after a multiple of this, and at least half of it above those of the export. */
const RESERVED_ID_STEP = 100_000

/**
 * Gives each row its original primary key as its id if that id is free, and a new id otherwise. The id of a
 * deleted row is not free, because the history, a session or a plugin may still refer to it.
 */
export async function assignIds<Item extends { pk: string | null }>(
  { change, trial }: ImportContext,
  table: NumberedTable,
  rows: readonly Item[],
  getNaturalKey: (row: Item) => string = () => '',
): Promise<[row: Item, id: number][]> {
  const [[lastIssuedId] = [0]] = await change.tuples<[number]>(
    `SELECT greatest(last_value - (NOT is_called)::int, (SELECT max(id) FROM ${table}))::int FROM ${table}_id_seq`,
  )
  const getWantedId = ({ pk }: Item) => (Number(pk) > MAX_KEPT_ID ? -1 : rowId(pk ?? ''))
  let lastId = rows.reduce((highest, row) => Math.max(highest, getWantedId(row)), lastIssuedId)
  if (trial && !trial.reserved[table]) {
    lastId = Math.ceil(lastId / RESERVED_ID_STEP + 0.5) * RESERVED_ID_STEP
    trial.reserved[table] = { from: lastIssuedId, to: lastId }
  }
  const { from = 0, to = 0 } = trial?.reserved[table] ?? {}
  const isFree = (id: number) => id > lastIssuedId || (id > from && id <= to && !trial?.used[table]?.has(id))
  const result = rows.map((row): [Item, number] => [
    row,
    trial?.kept[table]?.get(row.pk ?? getNaturalKey(row)) ??
      (isFree(getWantedId(row)) ? getWantedId(row) : ++lastId),
  ])
  // Unlike setval(), ALTER SEQUENCE is rolled back with the transaction.
  await change.query(`ALTER SEQUENCE ${table}_id_seq RESTART WITH ${lastId + 1}`)
  return result
}

/** When a trial is replaced, the rows that the export still has are there already. */
export const overwriteOnConflict = (columns: string): string =>
  `ON CONFLICT (id) DO UPDATE SET (${columns}) = (${columns.replaceAll(/\w+/g, 'excluded.$&')})`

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
