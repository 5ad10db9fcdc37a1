// Works out what the rows of an export have become in an earlier import, and saves that in `import_keys`. Release 0.1.0
// stored no keys, so there its report and the data itself must tell. A row that cannot be told for sure is left out.
import { isPlainObject, zip } from 'es-toolkit'
import { z } from 'zod'
import type { Import } from '../platform/database/generated/client.ts'
import { IMPORT_SOURCE, type ImportContext } from './context.ts'
import { FILTER_TRANSLATORS } from './filter-translators.ts'
import { describeExportedFilter, toPlaceholderKind, type ExportedFilter } from './filters.ts'
import { listGroupKeys, saveImportKeys, saveUserAndEveKeys, type ImportKeyKind } from './keys.ts'
import { matchImportedUsers } from './match-users.ts'
import { assertUniqueColumn } from './staging.ts'

const storedReport = z.object({
  imported: z.record(z.string(), z.number()).default({}),
  notes: z
    .array(z.object({ code: z.string(), items: z.array(z.string()), omitted: z.number().optional() }))
    .default([]),
})

type StoredReport = z.output<typeof storedReport>

/** Reads the items of a note that say "old → new". */
function readReplacements({ notes }: StoredReport, code: string, pattern = /^(.+) → (\1_\d+)$/s) {
  const items = notes.find((note) => note.code === code)?.items ?? []
  return new Map(
    items.flatMap((item) => {
      const [, before, after] = pattern.exec(item) ?? []
      return before && after ? [[before, after] as const] : []
    }),
  )
}

const readNewIds = (report: StoredReport, kind: 'user' | 'group') =>
  readReplacements(report, 'renumbered', new RegExp(`^${kind} .*: (\\d+) → (\\d+)$`, 's'))

/** Says whether the earlier import had the same rows with the same keys, and has reported every id that it changed. */
async function isSameExport({ change, source }: ImportContext, { imported, notes }: StoredReport) {
  const [large] = await change.query<{ users: number; characters: number }>(
    `SELECT (SELECT count(*)::int FROM "auth.user") AS users,
       (SELECT count(*)::int FROM "eveonline.evecharacter") AS characters`,
  )
  const counts = {
    ...large,
    groups: source.getRows('auth.group').length,
    states: source.getRows('authentication.state').length,
    filters: source.getRows('securegroups.smartfilter').length,
  }
  return (
    Object.entries(counts).every(([name, count]) => imported[name] === count) &&
    !notes.some(({ code, omitted }) => code === 'settings_by_position' || (code === 'renumbered' && omitted))
  )
}

/** A row and a candidate match if both functions give the same values. A row for which there are none is skipped. */
type MatchRule<Row, Candidate> = readonly [
  ofRow: (row: Row) => unknown[] | false,
  ofCandidate: (candidate: Candidate) => unknown[],
]

const sortKeys = (_key: string, value: unknown) =>
  isPlainObject(value) ? Object.entries(value).toSorted(([a], [b]) => (a < b ? -1 : 1)) : value

/**
 * Matches the rows whose keys are not stored yet, by one rule after the other, and returns those that have no match in
 * Muster. Rows that a rule cannot tell apart are matched in the order in which the import gave them ids.
 */
async function matchRows<Row, Candidate extends { id: number }>(
  { change }: ImportContext,
  kind: ImportKeyKind,
  {
    rows,
    listKeys,
    candidates,
  }: { rows: readonly Row[]; listKeys: (row: Row) => string[]; candidates: Candidate[] },
  ...rules: MatchRule<Row, Candidate>[]
): Promise<Row[]> {
  const stored = new Map(
    await change.tuples<[string, number]>(
      'SELECT key, id::int FROM import_keys WHERE source = $1 AND kind = $2',
      [IMPORT_SOURCE, kind],
    ),
  )
  const ids = new Map<Row, number>()
  for (const row of rows) {
    const [id] = listKeys(row).flatMap((key) => stored.get(key) ?? [])
    if (id !== undefined) ids.set(row, id)
  }
  for (const [ofRow, ofCandidate] of rules) {
    const taken = new Set([...stored.values(), ...ids.values()])
    const free = Map.groupBy(
      candidates.filter(({ id }) => !taken.has(id)),
      (candidate) => JSON.stringify(ofCandidate(candidate), sortKeys),
    )
    const open = Map.groupBy(
      rows.filter((row) => !ids.has(row)),
      (row) => JSON.stringify(ofRow(row), sortKeys),
    )
    for (const [values, alike] of open) {
      const found = free.get(values) ?? []
      if (found.length === alike.length) for (const [row, { id }] of zip(alike, found)) ids.set(row, id)
    }
  }
  await saveImportKeys(
    change,
    kind,
    ids.entries().flatMap(([row, id]) => listKeys(row).map((key) => [key, id] as const)),
  )
  const existing = new Set(candidates.map(({ id }) => id))
  return rows.filter((row) => !existing.has(ids.get(row) ?? 0))
}

const listRowKey = ({ pk }: { pk: string | null }) => (pk === null ? [] : [pk])
const BY_ID = { orderBy: { id: 'asc' } } as const

async function matchGroups(context: ImportContext, earlier: StoredReport, isSame: boolean) {
  const newIds = readNewIds(earlier, 'group')
  const newNames = readReplacements(earlier, 'renamed_groups')
  const rows = context.source.getRows('auth.group')
  const candidates = await context.change.prisma.group.findMany({
    ...BY_ID,
    select: { id: true, name: true },
  })
  const missing = await matchRows(
    context,
    'group',
    { rows, listKeys: listGroupKeys, candidates },
    [({ pk }) => isSame && pk !== null && [Number(newIds.get(pk) ?? pk)], ({ id }) => [id]],
    // In the same export, a group whose id is gone has been deleted, and one with its name is another group.
    [
      ({ pk, fields: { name } }) => (!isSame || pk === null) && [newNames.get(name) ?? name],
      ({ name }) => [name],
    ],
  )
  return missing.map(({ fields }) => `group ${fields.name}`)
}

async function matchStates(context: ImportContext) {
  const rows = context.source.getRows('authentication.state')
  const missing = await matchRows(
    context,
    'state',
    { rows, listKeys: listRowKey, candidates: await context.change.prisma.state.findMany(BY_ID) },
    [({ fields }) => fields.name === 'Guest' && [true], ({ isGuest }) => [isGuest]],
    [({ pk, fields }) => [Number(pk), fields.priority], ({ id, priority }) => [id, priority]],
    [({ fields }) => [fields.name], ({ name }) => [name]],
  )
  return missing.map(({ fields }) => `state ${fields.name}`)
}

/** A placeholder has the fields of its row as its `config`, or an empty one if the export lacked that row. */
async function matchFilters(context: ImportContext, rows: readonly ExportedFilter[], isSame: boolean) {
  const getId = ({ row }: ExportedFilter) => Number(row.pk)
  const getKind = ({ model }: ExportedFilter) => toPlaceholderKind(model)
  const getName = (filter: ExportedFilter) => describeExportedFilter(filter, filter.body?.fields).name
  const isTranslated = ({ model }: ExportedFilter) => FILTER_TRANSLATORS.has(model)
  const candidates = await context.change.prisma.filter.findMany(BY_ID)
  await matchRows(
    context,
    'filter',
    { rows, listKeys: ({ row }) => listRowKey(row), candidates },
    [(each) => [getId(each), getKind(each), each.body?.fields], ({ id, kind, config }) => [id, kind, config]],
    [(each) => [getKind(each), each.body?.fields], ({ kind, config }) => [kind, config]],
    [
      (each) => [getKind(each), describeExportedFilter(each).name, {}],
      ({ kind, name, config }) => [kind, name, config],
    ],
    [(each) => isSame && [getId(each), getKind(each)], ({ id, kind }) => [id, kind]],
    [(each) => [getId(each), getName(each)], ({ id, name }) => [id, name]],
    [
      (each) => isTranslated(each) && [getName(each), true],
      ({ name, kind }) => [name, kind.startsWith('filters.')],
    ],
  )
}

/** Refuses the export of another community. Otherwise `findImportedIds` and `user_keys` work afterwards. */
export async function matchEarlierImport(
  context: ImportContext,
  earlierImport: Import,
  filters: readonly ExportedFilter[],
): Promise<void> {
  const { change, report } = context
  await assertUniqueColumn(change, 'auth.user', 'pk')
  await assertUniqueColumn(change, 'auth.user', 'natural_key')
  await assertUniqueColumn(change, 'eveonline.evecharacter', 'pk')
  const earlier = storedReport.parse(earlierImport.report)
  const isSame = await isSameExport(context, earlier)
  await matchImportedUsers(context, earlierImport, {
    newNames: readReplacements(earlier, 'renamed_users'),
    newIds: isSame ? readNewIds(earlier, 'user') : undefined,
  })
  await saveUserAndEveKeys(context)
  report.addNotes('unmatched_rows', await matchGroups(context, earlier, isSame))
  report.addNotes('unmatched_rows', await matchStates(context))
  await matchFilters(context, filters, isSame)
}
