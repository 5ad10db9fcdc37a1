// A draft contains only the changed values, so saving it keeps what another admin has changed in the meantime.
import { pickChanged } from '../../../ui/form.tsx'
import { findFilter, getTermIds, type Catalogue, type Filter } from '../catalogue.ts'

export type FilterValues = Pick<Filter, 'kind' | 'name' | 'description' | 'config' | 'graceDays'>

/** The changed values, keyed by the id of a stored filter or by the key of a new filter. */
export type FilterEdits = Readonly<Record<string, Partial<FilterValues>>>

export const isNew = (id: string): boolean => !/^\d/.test(id)

const NEW_FILTER: FilterValues = { kind: '', name: '', description: '', config: {}, graceDays: 5 }

/** Returns a filter with its edits applied, or undefined if the filter has been deleted. */
export function getEditedFilter(
  catalogue: Catalogue,
  edits: FilterEdits,
  id: string,
): FilterValues | undefined {
  const base = isNew(id) ? NEW_FILTER : findFilter(catalogue, id)
  return base && { ...base, ...edits[id] }
}

/**
 * Builds the API's `filters` input: the new and changed filters that are still part of the rule, outer filters
 * first.
 */
export function buildFilterDrafts(catalogue: Catalogue, edits: FilterEdits, roots: readonly string[]) {
  const reached = new Set(roots)
  const drafts: (Partial<FilterValues> & { id?: string; key?: string })[] = []
  // A set's iterator also visits the items that are added during the loop.
  for (const id of reached) {
    const filter = getEditedFilter(catalogue, edits, id)
    if (!filter) continue
    for (const term of getTermIds(catalogue, filter)) reached.add(term)
    const stored = findFilter(catalogue, id)
    const changes = stored && pickChanged<FilterValues>(stored, edits[id] ?? {})
    if (!changes) drafts.push({ key: id, ...filter })
    else if (Object.keys(changes).length > 0) drafts.push({ id, ...changes })
  }
  return drafts
}
