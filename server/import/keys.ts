// The table `import_keys`, which says which row of the export has become which user, group or other thing in Muster.
import { uniq } from 'es-toolkit'
import type { Db } from '../platform/database/client.ts'
import type { OrganizationKind } from '../platform/database/generated/client.ts'
import { IMPORT_SOURCE, type ImportContext } from './context.ts'
import { toNaturalKey } from './fields.ts'
import { describeExportRow, type ExportRow } from './read-export.ts'
import type { KeyResolver } from './references.ts'

/** The table of each kind, with the type of its ids. An organization's id is valid without a row. */
const ID_TABLES = {
  user: ['users', 'int'],
  group: ['groups', 'int'],
  state: ['states', 'int'],
  filter: ['filters', 'int'],
  character: ['characters', 'text'],
  corporation: undefined,
  alliance: undefined,
  faction: undefined,
} as const

export type ImportKeyKind = keyof typeof ID_TABLES

/** `query` selects a key and an id. */
export async function saveImportKeysFromQuery(
  db: Db,
  kind: ImportKeyKind,
  query: string,
  values?: unknown[],
) {
  await db.query(
    `INSERT INTO import_keys SELECT '${IMPORT_SOURCE}', '${kind}', key, id::text FROM (${query}) given(key, id)
     WHERE key IS NOT NULL
     ON CONFLICT (source, kind, key) DO UPDATE SET id = excluded.id WHERE import_keys.id <> excluded.id`,
    values,
  )
}

export async function saveImportKeys(
  db: Db,
  kind: ImportKeyKind,
  entries: Iterable<readonly [key: string | null, id: string | number]>,
): Promise<void> {
  const ids = new Map(entries)
  await saveImportKeysFromQuery(db, kind, 'SELECT * FROM unnest($1::text[], $2::text[])', [
    [...ids.keys()],
    [...ids.values()],
  ])
}

/** Returns ids by row key or natural key. What was not imported, or has been deleted since, is omitted. */
export async function findImportedIds(
  db: Db,
  kind: ImportKeyKind,
  keys: readonly string[],
): Promise<Map<string, string>> {
  if (!Object.hasOwn(ID_TABLES, kind)) throw new Error(`There are no keys of the kind "${kind}"`)
  const [table, type] = ID_TABLES[kind] ?? []
  // Without MATERIALIZED, the id of a row of another kind could be cast too.
  const rows = await db.tuples<[string, string]>(
    `WITH found AS MATERIALIZED (SELECT key, id FROM import_keys WHERE source = $1 AND kind = $2 AND key = ANY($3))
     SELECT key, id FROM found ${table ? `WHERE id::${type} IN (SELECT id FROM ${table})` : ''}`,
    [IMPORT_SOURCE, kind, uniq(keys)],
  )
  return new Map(rows)
}

/** Returns a function that gives the states of a row. One that is missing or has been deleted is left out with a note. */
export async function loadStateFinder(
  { change, report }: ImportContext,
  rows: readonly ExportRow<{ states: string[] }>[],
): Promise<(row: ExportRow<{ states: string[] }>) => number[]> {
  const keys = rows.flatMap(({ fields }) => fields.states)
  const ids = await findImportedIds(change, 'state', keys)
  return (row) => {
    const missing = row.fields.states.filter((key) => !ids.has(key))
    report.addNotes(
      'dangling_references',
      missing.map((key) => `${describeExportRow(row)}: state ${key}`),
    )
    return uniq(row.fields.states.flatMap((key) => ids.get(key) ?? []).map(Number))
  }
}

export const listGroupKeys = ({ pk, fields }: ExportRow<{ name: string }>): string[] => [
  ...(pk === null ? [] : [pk]),
  toNaturalKey(fields.name),
]

/** Saves the keys of users, which must be in `user_keys`, and of everything that has EVE's id. */
export async function saveUserAndEveKeys({ change, source }: ImportContext): Promise<void> {
  await saveImportKeysFromQuery(change, 'user', 'TABLE user_keys')
  await saveImportKeysFromQuery(change, 'character', 'SELECT pk, character_id FROM "eveonline.evecharacter"')
  const save = <Fields>(
    kind: OrganizationKind,
    rows: ExportRow<Fields>[],
    getId: (fields: Fields) => string,
  ) =>
    saveImportKeys(
      change,
      kind,
      rows.map(({ pk, fields }) => [pk, getId(fields)]),
    )
  await save('corporation', source.getRows('eveonline.evecorporationinfo'), (row) => row.corporation_id)
  await save('alliance', source.getRows('eveonline.eveallianceinfo'), (row) => row.alliance_id)
  await save('faction', source.getRows('eveonline.evefactioninfo'), (row) => row.faction_id)
  await change.query('ANALYZE import_keys')
}

export async function saveKeysOfNewImport(
  context: ImportContext,
  resolvers: Record<'state' | 'group' | 'filter', KeyResolver<number>>,
): Promise<void> {
  const { change, source } = context
  function save<Row extends ExportRow<unknown>>(
    kind: keyof typeof resolvers,
    rows: Row[],
    listKeys = ({ pk }: Row) => (pk === null ? [] : [pk]),
  ) {
    const entries = rows.flatMap((row) =>
      listKeys(row).map((key) => [key, resolvers[kind](key, describeExportRow(row))] as const),
    )
    return saveImportKeys(change, kind, entries)
  }
  await save('state', source.getRows('authentication.state'))
  await save('group', source.getRows('auth.group'), listGroupKeys)
  await save('filter', source.getRows('securegroups.smartfilter'))
  await saveUserAndEveKeys(context)
}
