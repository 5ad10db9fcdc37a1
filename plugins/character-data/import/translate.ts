// What the translations of both apps' filters have in common.
import { Refusal, type ImportedFilter, type ImportedRow, type ImporterContext } from '@muster-auth/sdk'
import type { Kind } from '../evaluation/define-kind.ts'
import type { Options } from '../evaluation/options.ts'
import type { ImportSource } from '../sections.ts'
import { loadNames, type EntryKind } from '../storage/universe.ts'

type Context = Omit<ImporterContext, 'rows' | 'getRows'>
export type FilterRow = ImportedRow<{ readonly name: string; readonly description: string }>

export const getFilterName = ({ key, fields }: FilterRow): string =>
  fields.name.trim() || fields.description || key

/** Leaves a filter unavailable. */
export function refuseFilter(message: string): never {
  throw new Refusal({ code: 'not_translatable', message })
}

/** Without one of the rows that it refers to, a filter would ask for more or for less than it did. */
export const requireAll = <Value>(found: ReadonlyMap<number, Value>, keys: readonly number[], what: string) =>
  keys.map((key) => found.get(key) ?? refuseFilter(`Its ${what} ${key} is not in the export.`))

export async function resolveOrganizations(
  { resolve }: Context,
  kind: 'corporation' | 'alliance',
  keys: readonly number[],
): Promise<string[]> {
  return requireAll(await resolve(kind, keys), keys, kind)
}

/** Gives items or places the form in which they are picked. The key is EVE's id, so one without a row still works. */
export async function pickEntries(
  context: Context,
  row: FilterRow,
  idsByKind: readonly (readonly [kind: EntryKind, ids: readonly number[]])[],
) {
  const keys = idsByKind.flatMap(([kind, ids]) => ids.map((id) => ({ kind, id })))
  const getName = await loadNames(context, keys)
  context.note({
    severity: 'info',
    title: 'Items and places whose names are not in the export, and that filters show by their ids',
    items: keys.flatMap((key) => (getName(key) ? [] : `${getFilterName(row)}: ${key.kind} ${key.id}`)),
  })
  return keys.map((key) => ({ ...key, name: toName(getName(key), `${key.kind} ${key.id}`) }))
}

const MAX_NAME_LENGTH = 200

/** The apps allow names that are empty or too long for the settings of a filter. */
export const toName = (name: string | undefined, fallback: string): string =>
  name?.trim().slice(0, MAX_NAME_LENGTH) || fallback

type Config = Partial<Options> & Readonly<Record<string, unknown>>

/** Says where keeping the app's treatment of missing data lets a member pass by hiding. */
function noteHiding(
  { note }: Context,
  row: FilterRow,
  { importedFrom, negate, missingData, storedData }: Config,
): void {
  const items = [getFilterName(row)]
  if (missingData === 'pass' || (missingData === 'ignore' && negate)) {
    note({
      severity: 'changed',
      title: `Filters from ${importedFrom} that a member can pass by giving no token for a character, as in Alliance Auth. To close that, set "If a character has no token" (missingData) to "fail"`,
      items,
    })
  }
  // Only the filters on public data have "fail", and those need no token.
  if (storedData === 'always' && missingData !== 'fail') {
    note({
      severity: 'changed',
      title: `Filters from ${importedFrom} that a member keeps passing after revoking a token, because old data counts for ever, as in Alliance Auth. To close that, set "When stored data counts" (storedData) to "withToken"`,
      items,
    })
  }
}

/** Makes a filter that reads only this app's data, however old, unless `config` says otherwise. */
export const createFilterMaker =
  (importedFrom: ImportSource) =>
  (context: Context, row: FilterRow, kind: Kind, given: Config): ImportedFilter => {
    const config: Config = { importedFrom, storedData: 'always', ...given }
    noteHiding(context, row, config)
    return { kind, config }
  }
