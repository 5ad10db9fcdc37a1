import type { NamedEntity } from '@muster-auth/sdk'
import type { Db } from '../platform/database/client.ts'
import type { Filter as FilterRow } from '../platform/database/generated/client.ts'
import { errorMessage, type Problem } from '../platform/errors.ts'
import { findCycle } from '../platform/graph.ts'
import type { FilterKind, PluginHost } from '../platform/plugins/host.ts'
import { issuesToProblems } from '../platform/validation.ts'
import { isOrganizationKind } from './organization-kinds.ts'
import { findReferences, type FilterReference } from './references.ts'

/** A stored filter, with its settings parsed by the plugin that is installed now. */
export interface LoadedFilter extends FilterRow {
  /** Undefined if the filter's plugin is not installed. */
  readonly implementation: FilterKind | undefined
  /** The settings as the kind's schema returns them. */
  readonly settings: unknown
  readonly references: readonly FilterReference[]
  /** The ids of the filters whose results this filter uses, such as the terms of an expression. */
  readonly terms: readonly number[]
  /** Why the filter cannot run. The list is empty if the filter can run. */
  readonly problems: readonly Problem[]
}

/** Every filter, and the things that filters refer to, at one moment. */
export interface FilterCatalogue {
  readonly filters: ReadonlyMap<number, LoadedFilter>
  readonly groups: ReadonlyMap<number, NamedEntity>
  readonly states: ReadonlyMap<number, NamedEntity>
}

export type CatalogueRow = [filters: FilterRow[], named: [kind: string, id: string, name: string][]]

/** Selects a `CatalogueRow`. Every live update reads it, so it is one statement. */
export const CATALOGUE_COLUMNS_SQL = `
  (SELECT coalesce(json_agg(filter ORDER BY id), '[]') FROM (
    SELECT id, kind, name, description, config, grace_days AS "graceDays" FROM filters) filter),
  (SELECT json_agg(json_build_array(kind, id, name)) FROM (
    SELECT 'group' AS kind, id::text, name FROM groups
    UNION ALL SELECT 'state', id::text, name FROM states
    UNION ALL SELECT 'service', id, title FROM services) named)`

/** Loads the catalogue. `drafts` are unsaved filters, which replace stored filters with the same id. */
export async function loadFilterCatalogue(
  db: Db,
  plugins: PluginHost,
  drafts: readonly FilterRow[] = [],
): Promise<FilterCatalogue> {
  const [row = [[], []]] = await db.prepared.tuples<CatalogueRow>(`SELECT ${CATALOGUE_COLUMNS_SQL}`)
  return buildFilterCatalogue(row, plugins, drafts)
}

export function buildFilterCatalogue(
  [stored, named]: CatalogueRow,
  plugins: PluginHost,
  drafts: readonly FilterRow[],
): FilterCatalogue {
  const rows = new Map([...stored, ...drafts].map((row) => [row.id, row]))
  const existing = new Set([
    ...named.map(([kind, id]) => `${kind} ${id}`),
    ...rows.keys().map((id) => `filter ${id}`),
  ])

  const filters = new Map(rows.values().map((row) => [row.id, parseFilter(row, plugins, existing)]))
  for (const filter of filters.values()) {
    const cycle = findCycle(filter.id, (id) => filters.get(id)?.terms ?? [])
    if (!cycle) continue
    const message = `Filters must not form a cycle: ${cycle.map((id) => filters.get(id)?.name).join(' → ')}.`
    filters.set(filter.id, { ...filter, problems: [{ field: 'config', code: 'cycle', message }] })
  }

  const toEntities = (wanted: string) =>
    new Map(named.filter(([kind]) => kind === wanted).map(([, id, name]) => [Number(id), { id, name }]))
  return { filters, groups: toEntities('group'), states: toEntities('state') }
}

function parseFilter(row: FilterRow, plugins: PluginHost, existing: ReadonlySet<string>): LoadedFilter {
  const implementation = plugins.filterKinds.get(row.kind)
  const withProblems = (...problems: Problem[]): LoadedFilter => ({
    ...row,
    implementation,
    settings: undefined,
    references: [],
    terms: [],
    problems,
  })
  if (!implementation) {
    const message = `No installed plugin offers the filter kind "${row.kind}".`
    return withProblems({ field: 'kind', code: 'unknown_kind', message })
  }

  let parsed
  try {
    parsed = implementation.definition.config.safeParse(row.config)
  } catch (error) {
    return withProblems({ field: 'config', code: 'invalid', message: `config: ${errorMessage(error)}` })
  }
  if (!parsed.success) return withProblems(...issuesToProblems(parsed.error.issues, ['config']))

  const references = findReferences(implementation.configSchema, row.config)
  return {
    ...row,
    implementation,
    settings: parsed.data,
    references,
    terms: [...new Set(getReferencedIds(references, 'filter'))],
    problems: references.flatMap((reference) => checkReference(reference, existing) ?? []),
  }
}

function checkReference(
  { kind, id, path }: FilterReference,
  existing: ReadonlySet<string>,
): Problem | undefined {
  // A rule may well name an organization that none of the community's characters is in.
  if (isOrganizationKind(kind)) return undefined
  // A user is checked only when the filter is saved, so that deleting the user does not stop the filter.
  if (kind === 'user') return undefined
  if (existing.has(`${kind} ${id}`)) return undefined
  const message = kind === 'service' ? `The service "${id}" is not installed.` : `There is no ${kind} ${id}.`
  return { field: ['config', ...path].join('.'), code: 'not_found', message }
}

export const getReferencedIds = (
  references: readonly FilterReference[],
  kind: 'filter' | 'group' | 'state',
): number[] => references.filter((reference) => reference.kind === kind).map(({ id }) => Number(id))

/** Returns why a filter cannot run, as one text, or undefined if the filter can run. */
export const getUnavailableReason = ({ problems }: LoadedFilter): string | undefined =>
  problems.map(({ message }) => message).join(' ') || undefined
