// Resolves the keys by which the rows of an export refer to each other.
import type { Db } from '../platform/database/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import type { ImportContext } from './context.ts'
import { formatRowLocation, refuseExport, refuseMissingRow } from './errors.ts'
import { createLimitedSum, IMPORT_LIMITS } from './limits.ts'
import { describeExportRow, type ExportRow } from './read-export.ts'
import type { StagedTable } from './staging.ts'

/**
 * Returns the value that a key refers to, and refuses the export if the key is unknown. `referrer` describes
 * the row that contains the key, for the error message.
 */
export type KeyResolver<Value> = (key: string, referrer: string) => Value

/** Creates a resolver for a small model. It accepts row keys, and natural keys if the model has them. */
export function createKeyResolver<Shape, Value>(
  model: string,
  entries: Iterable<readonly [ExportRow<Shape>, Value]>,
  getNaturalKey?: (fields: Shape) => string,
): KeyResolver<Value> {
  const values = new Map<string, Value>()
  for (const [row, value] of entries) {
    for (const key of [row.pk, getNaturalKey?.(row.fields)]) {
      if (key == null) continue
      if (values.has(key)) refuseExport(`${describeExportRow(row)} is in the export twice.`)
      values.set(key, value)
    }
  }
  return (key, referrer) => values.get(key) ?? refuseMissingRow(referrer, model, key)
}

/** Resolves a row's list of keys, and removes duplicates. */
export const resolveKeys = <Value>(
  row: ExportRow<unknown>,
  keys: readonly string[],
  resolve: KeyResolver<Value>,
) => [...new Set(keys.map((key) => resolve(key, describeExportRow(row))))]

/**
 * Creates a resolver for the few staged users or characters that small models refer to. `query` receives the
 * keys as `$1`, and must select a key and its value.
 */
export async function loadStagedResolver<Value>(
  { change }: ImportContext,
  model: string,
  query: string,
  keys: string[],
) {
  const values = new Map(await change.tuples<[string, Value]>(query, [keys]))
  const resolve: KeyResolver<Value> = (key, referrer) =>
    values.get(key) ?? refuseMissingRow(referrer, model, key)
  return resolve
}

/**
 * Resolves every key in a staged column, and returns a JSON object from key to value. A SQL statement takes
 * the object as a parameter and looks keys up with `->>`.
 */
export async function buildKeyLookup(
  db: Db,
  table: StagedTable,
  keyExpression: string,
  resolve: KeyResolver<unknown>,
) {
  const { distinctKeys } = IMPORT_LIMITS
  const rows = await db.query<{ key: string; line: number }>(
    `SELECT key, min(line) AS line FROM (SELECT ${keyExpression} AS key, line FROM "${table}") used
     GROUP BY key ORDER BY 2 LIMIT $1`,
    [distinctKeys + 1],
  )
  const addKeys = createLimitedSum(distinctKeys, 'different references in one field')
  const entries = rows.map(({ key, line }) => {
    const referrer = formatRowLocation(table, { pk: null, line })
    addKeys(1, () => referrer)
    return [key, resolve(key, referrer)]
  })
  return toStorableJson(Object.fromEntries(entries))
}

const TARGET_KEY_QUERIES = {
  'auth.user': 'SELECT key FROM user_keys',
  'eveonline.evecharacter': 'SELECT pk AS key FROM "eveonline.evecharacter"',
}

/** Refuses the export if a staged column refers to a user or character that is not in the export. */
export async function assertReferencesExist(
  db: Db,
  table: StagedTable,
  column: string,
  to: keyof typeof TARGET_KEY_QUERIES,
) {
  const [row] = await db.query<{ pk: string | null; line: number; key: string; model?: string }>(
    `SELECT source.*, source."${column}" AS key FROM "${table}" source
     LEFT JOIN (${TARGET_KEY_QUERIES[to]}) target ON target.key = source."${column}"
     WHERE source."${column}" IS NOT NULL AND target.key IS NULL ORDER BY line LIMIT 1`,
  )
  if (row) refuseMissingRow(formatRowLocation(row.model ?? table, row), to, row.key)
}
