import type { Db } from '../platform/database/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { refuseExport } from './errors.ts'

/**
 * The columns of the temporary tables. Most tables are named after the model whose rows they store. Each
 * table also has `pk`, and `line` for the row's line in the file.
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
  accounts: 'model text, service_id text, external_id text, username text, display_name text',
  possible_filters: 'model text, fields jsonb',
}

export type StagedTable = keyof typeof STAGING_TABLES

/** Batches are small, so that rows are written before the garbage collector treats them as long-lived. */
const BATCH_SIZE = 400

export async function createStagingTables(db: Db) {
  for (const [table, columns] of Object.entries(STAGING_TABLES))
    await db.query(`CREATE TEMP TABLE "${table}" (line int, pk text, ${columns}) ON COMMIT DROP`)
  const pendingRows = new Map<StagedTable, object[]>()
  let currentWrite: Promise<unknown> = Promise.resolve()

  /** Does not wait for the last write, so that the database inserts one batch while the next is read. */
  async function write(minRows: number) {
    for (const [table, rows] of pendingRows) {
      if (rows.length < minRows) continue
      pendingRows.delete(table)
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
    add(table: StagedTable, row: object) {
      const rows = pendingRows.get(table) ?? []
      rows.push(row)
      pendingRows.set(table, rows)
    },
    writeFullBatches: () => write(BATCH_SIZE),
    async finish() {
      await write(1)
      await currentWrite
      for (const table of Object.keys(STAGING_TABLES)) await db.query(`ANALYZE "${table}"`)
    },
  }
}

export async function assertUniqueColumn(db: Db, table: StagedTable, column: string): Promise<void> {
  const [duplicate] = await db.query<{ value: string; first: number; last: number }>(
    `SELECT "${column}" AS value, min(line) AS first, max(line) AS last FROM "${table}"
     WHERE "${column}" IS NOT NULL GROUP BY 1 HAVING count(*) > 1 ORDER BY 2 LIMIT 1`,
  )
  if (!duplicate) return
  refuseExport(
    `The ${table} rows at lines ${duplicate.first} and ${duplicate.last} have the same ${column}, ${duplicate.value}.`,
  )
}

export const formatRowLocation = (model: string, { pk, line }: { pk: string | null; line: number }): string =>
  `${model}${pk === null ? '' : ` ${pk}`} at line ${line}`
