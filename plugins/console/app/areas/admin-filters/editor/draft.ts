// A draft contains only the changed values, so saving it keeps what another admin has changed in the meantime.
import { isEqual, pickBy } from 'es-toolkit'
import { filterOf, termsOf, type Catalogue, type Filter } from '../catalogue.ts'

export type FilterValues = Pick<Filter, 'kind' | 'name' | 'description' | 'config' | 'graceDays'>

/** The changed values, keyed by the id of a stored filter or by the key of a new filter. */
export type FilterEdits = Readonly<Record<string, Partial<FilterValues>>>

export const isNew = (id: string): boolean => !/^\d/.test(id)

const NEW_FILTER: FilterValues = { kind: '', name: '', description: '', config: {}, graceDays: 5 }

/** Returns a filter with its edits applied, or undefined if the filter has been deleted. */
export function editedFilter(catalogue: Catalogue, edits: FilterEdits, id: string): FilterValues | undefined {
  const base = isNew(id) ? NEW_FILTER : filterOf(catalogue, id)
  return base && { ...base, ...edits[id] }
}

export const differences = <Values extends object>(base: Values, edit: Partial<Values>): Partial<Values> =>
  pickBy(edit, (value, key) => !isEqual(value, Reflect.get(base, key)))

/**
 * Builds the API's `filters` input: the new and changed filters that are still part of the rule, outer filters
 * first.
 */
export function filterDrafts(catalogue: Catalogue, edits: FilterEdits, roots: readonly string[]) {
  const reached = new Set(roots)
  const drafts: (Partial<FilterValues> & { id?: string; key?: string })[] = []
  // A set's iterator also visits the items that are added during the loop.
  for (const id of reached) {
    const filter = editedFilter(catalogue, edits, id)
    if (!filter) continue
    for (const term of termsOf(catalogue, filter)) reached.add(term)
    const stored = filterOf(catalogue, id)
    const changes = stored && differences<FilterValues>(stored, edits[id] ?? {})
    if (!changes) drafts.push({ key: id, ...filter })
    else if (Object.keys(changes).length > 0) drafts.push({ id, ...changes })
  }
  return drafts
}
