import type { Fact } from '@muster-auth/sdk'
import { can } from '../platform/access/actor.ts'
import { AUDIT_EVERYONE } from '../platform/access/permissions.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { refuse } from '../platform/errors.ts'
import { reachable } from '../platform/graph.ts'
import type { PluginHost } from '../platform/plugins/host.ts'
import {
  getReferencedIds,
  loadFilterCatalogue,
  type FilterCatalogue,
  type LoadedFilter,
} from './catalogue.ts'

/** What the results of some filters depend on, through any depth of expressions. */
export interface FilterDependencies {
  /** The filters themselves and all their terms. */
  readonly filterIds: ReadonlySet<number>
  readonly facts: ReadonlySet<Fact>
  readonly groupIds: ReadonlySet<number>
  /** True if a filter reads a user's groups without naming any group, so that every group may matter. */
  readonly anyGroup: boolean
  readonly stateIds: ReadonlySet<number>
  /** True if a filter reads a user's state without naming any state. */
  readonly anyState: boolean
}

export function getFilterDependencies(
  { filters }: FilterCatalogue,
  roots: Iterable<number>,
): FilterDependencies {
  const filterIds = reachable(roots, (id) => filters.get(id)?.terms ?? [])
  const parts = [...filterIds].map((id) => {
    const { implementation, references = [] } = filters.get(id) ?? {}
    return {
      needs: implementation?.definition.needs ?? [],
      groupIds: getReferencedIds(references, 'group'),
      stateIds: getReferencedIds(references, 'state'),
    }
  })
  return {
    filterIds,
    facts: new Set(parts.flatMap(({ needs }) => needs)),
    groupIds: new Set(parts.flatMap(({ groupIds }) => groupIds)),
    anyGroup: parts.some(({ needs, groupIds }) => needs.includes('groups') && groupIds.length === 0),
    stateIds: new Set(parts.flatMap(({ stateIds }) => stateIds)),
    anyState: parts.some(({ needs, stateIds }) => needs.includes('state') && stateIds.length === 0),
  }
}

/** Lists the filters that smart groups use, directly or as terms. */
export async function listFiltersInUse(db: Db, plugins: PluginHost): Promise<LoadedFilter[]> {
  const catalogue = await loadFilterCatalogue(db, plugins)
  const roots = await db.tuples<[number]>('SELECT DISTINCT filter_id FROM smart_group_filters')
  const { filterIds } = getFilterDependencies(catalogue, roots.flat())
  return [...filterIds].flatMap((id) => catalogue.filters.get(id) ?? [])
}

/** Lists the names of the filters that refer to something. */
export async function listReferringFilters(change: Change, kind: 'filter' | 'group' | 'state', id: number) {
  const { filters } = await loadFilterCatalogue(change, change.app.plugins)
  return [...filters.values()]
    .filter((filter) => getReferencedIds(filter.references, kind).includes(id))
    .map((filter) => filter.name)
}

/** Refuses to delete what a filter refers to, because the filter and its smart groups would stop working. */
export async function assertUnreferenced(change: Change, kind: 'filter' | 'group' | 'state', id: number) {
  const names = await listReferringFilters(change, kind, id)
  if (names.length === 0) return
  // A filter's name can reveal the secret rules of an internal group.
  if (!can(change.actor, ...AUDIT_EVERYONE)) refuse('in_use', `A filter refers to this ${kind}.`, 'id')
  refuse('in_use', `These filters refer to this ${kind}: ${names.join(', ')}.`, 'id')
}
