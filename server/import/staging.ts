import type { Db } from '../platform/database/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { dangling, reject } from './problems.ts'

/** Temporary tables, each named after the model whose rows it holds. `line` is the row's place in the file. */
const TABLES = {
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

export type StagedTable = keyof typeof TABLES

/** Small, so that rows are written before the garbage collector takes them for long-lived. */
const BATCH_SIZE = 400

export async function openStaging(db: Db) {
  for (const [table, columns] of Object.entries(TABLES))
    await db.query(`CREATE TEMP TABLE "${table}" (line int, pk text, ${columns}) ON COMMIT DROP`)
  const waiting = new Map<StagedTable, object[]>()
  let writing: Promise<unknown> = Promise.resolve()

  /** The database works on one batch while the next is read. */
  async function write(least: number) {
    for (const [table, rows] of waiting) {
      if (rows.length < least) continue
      waiting.delete(table)
      await writing
      writing = db.query(
        `INSERT INTO "${table}" SELECT * FROM json_populate_recordset(null::"${table}", $1)`,
        [toStorableJson(rows)],
      )
      // If the file turns out to be faulty, nobody waits for this write.
      writing.catch(() => undefined)
    }
  }

  return {
    add(table: StagedTable, row: object) {
      const rows = waiting.get(table) ?? []
      rows.push(row)
      waiting.set(table, rows)
    },
    writeFullBatches: () => write(BATCH_SIZE),
    async finish() {
      await write(1)
      await writing
      for (const table of Object.keys(TABLES)) await db.query(`ANALYZE "${table}"`)
    },
  }
}

export async function assertUnique(db: Db, table: StagedTable, column: string): Promise<void> {
  const [twice] = await db.query<{ value: string; first: number; last: number }>(
    `SELECT "${column}" AS value, min(line) AS first, max(line) AS last FROM "${table}"
     WHERE "${column}" IS NOT NULL GROUP BY 1 HAVING count(*) > 1 ORDER BY 2 LIMIT 1`,
  )
  if (!twice) return
  reject(
    `The ${table} rows at lines ${twice.first} and ${twice.last} have the same ${column}, ${twice.value}.`,
  )
}

export const describeRow = (model: string, { pk, line }: { pk: string | null; line: number }): string =>
  `${model}${pk === null ? '' : ` ${pk}`} at line ${line}`

const TARGETS = {
  'auth.user': 'SELECT key FROM user_keys',
  'eveonline.evecharacter': 'SELECT pk AS key FROM "eveonline.evecharacter"',
}

/** Refuses a staged relation to a user or character that the export lacks. */
export async function assertResolves(db: Db, table: StagedTable, column: string, to: keyof typeof TARGETS) {
  const [row] = await db.query<{ pk: string | null; line: number; key: string; model?: string }>(
    `SELECT source.*, source."${column}" AS key FROM "${table}" source
     LEFT JOIN (${TARGETS[to]}) target ON target.key = source."${column}"
     WHERE source."${column}" IS NOT NULL AND target.key IS NULL ORDER BY line LIMIT 1`,
  )
  if (row) dangling(describeRow(row.model ?? table, row), to, row.key)
}

/** Gives what a key stands for, or refuses in the name of the row that holds the key. */
export type Resolve<Value> = (key: string, referrer: string) => Value

/** Resolves the keys in a staged column against a small model. SQL looks them up in the result with `->>`. */
export async function lookupFor(db: Db, table: StagedTable, keys: string, resolve: Resolve<unknown>) {
  const rows = await db.query<{ key: string; line: number }>(
    `SELECT key, min(line) AS line FROM (SELECT ${keys} AS key, line FROM "${table}") used GROUP BY key ORDER BY 2`,
  )
  const entries = rows.map(({ key, line }) => [key, resolve(key, describeRow(table, { pk: null, line }))])
  return toStorableJson(Object.fromEntries(entries))
}
