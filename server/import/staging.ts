import type { Db } from '../platform/database/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { refuseExport } from './errors.ts'

/**
 * The columns of the temporary tables. Most tables are named after the model whose rows they store. Each
 * table also has `pk`, and `line` for the row's line in the file. The line is a float8, because a
 * file can have more lines than an int counts, and the driver returns a bigint as text.
 */
const STAGING_TABLES = {
  'auth.user': `natural_key text, username text, username_key text, hash text, has_foreign_hash bool,
    email text, email_key text, first_name text, last_name text, is_active bool, is_staff bool, is_superuser bool,
    date_joined timestamptz, last_login timestamptz, groups text[], user_permissions text[]`,
  'authentication.userprofile': '"user" text, main_character text, state text, language text',
  'eveonline.evecharacter': `character_id text, character_name text, corporation_id text, corporation_name text,
    corporation_ticker text, alliance_id text, alliance_name text, alliance_ticker text, faction_id text,
    faction_name text`,
  'authentication.characterownership': '"character" text, "user" text, owner_hash text',
  'authentication.ownershiprecord': '"character" text, "user" text, owner_hash text, created timestamptz',
  'groupmanagement.grouprequest': '"user" text, "group" text, leave_request bool',
  'groupmanagement.requestlog': `"group" text, request_type bool, request_info text, action bool,
    request_actor text, date timestamptz`,
  'securegroups.graceperiodrecord': '"group" text, "user" text, grace_filter text, expires timestamptz',
  accounts:
    'model text, service_id text, external_id text, username text, display_name text, hash text, groups text',
  teamspeak_mappings: 'model text, fields jsonb',
  possible_filters: 'model text, length int, fields jsonb',
}

export type StagedTable = keyof typeof STAGING_TABLES

/** Batches are small, so that rows are written before the garbage collector treats them as long-lived. */
const BATCH_ROWS = 400
/** A batch of long rows is written before it has all its rows. The length is in characters of the file. */
const BATCH_LENGTH = 1_000_000

export async function createStagingTables(db: Db) {
  for (const [table, columns] of Object.entries(STAGING_TABLES))
    await db.query(`CREATE TEMP TABLE "${table}" (line float8, pk text, ${columns}) ON COMMIT DROP`)
  const batches = new Map<StagedTable, { rows: object[]; length: number }>()
  let currentWrite: Promise<unknown> = Promise.resolve()

  /** Does not wait for the last write, so that the database inserts one batch while the next is read. */
  async function write(minRows: number) {
    for (const [table, { rows, length }] of batches) {
      if (rows.length < minRows && length < BATCH_LENGTH) continue
      batches.delete(table)
      await currentWrite
      currentWrite = db.query(
        `INSERT INTO "${table}" SELECT * FROM json_populate_recordset(null::"${table}", $1)`,
        [toStorableJson(rows)],
      )
      // If the file turns out to be invalid, nothing awaits this write, and its rejection would be unhandled.
      currentWrite.catch(() => undefined)
    }
  }

  return {
    add(table: StagedTable, row: object, length: number) {
      const batch = batches.get(table) ?? { rows: [], length: 0 }
      batch.rows.push(row)
      batch.length += length
      batches.set(table, batch)
    },
    writeFullBatches: () => write(BATCH_ROWS),
    async finish() {
      await write(1)
      await currentWrite
      for (const table of Object.keys(STAGING_TABLES)) await db.query(`ANALYZE "${table}"`)
    },
  }
}

/** `source` is the table to look in, if it is one that was derived from the staged table. */
export async function assertUniqueColumn(
  db: Db,
  table: StagedTable,
  column: string,
  source: string = table,
): Promise<void> {
  const [duplicate] = await db.query<{ value: string; first: number; last: number }>(
    `SELECT "${column}" AS value, min(line) AS first, max(line) AS last FROM "${source}"
     WHERE "${column}" IS NOT NULL GROUP BY 1 HAVING count(*) > 1 ORDER BY 2 LIMIT 1`,
  )
  if (!duplicate) return
  refuseExport(
    `The ${table} rows at lines ${duplicate.first} and ${duplicate.last} have the same ${column}, ${duplicate.value}.`,
  )
}
