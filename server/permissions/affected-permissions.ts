import { loadFilterCatalogue, type LoadedFilter } from '../filter-engine/catalogue.ts'
import { getFilterDependencies } from '../filter-engine/dependencies.ts'
import type { Change } from '../platform/change.ts'
import { reachable } from '../platform/graph.ts'
import { listGrantedServiceIds } from './catalogue.ts'

/** The things that a change touches and that decide, directly or indirectly, who has a permission. */
export interface ChangeTargets {
  readonly groupIds?: readonly number[]
  readonly stateIds?: Iterable<number>
  readonly filterIds?: Iterable<number>
  /** The change affects who has an account on these services. */
  readonly serviceIds?: Iterable<string>
  /** The change affects which characters a user has, or which organizations the characters are in. */
  readonly characters?: boolean
  /** The change renames a user. */
  readonly usernames?: boolean
}

interface AffectedPermissions {
  readonly permissions: ReadonlySet<string>
  /** The names of the restricted groups that are affected. */
  readonly restrictedGroups: readonly string[]
}

/**
 * A filter whose plugin is uninstalled runs again when the plugin returns. Until then its settings cannot be read,
 * so every number in them is treated as a possible id.
 */
function withGuessedReferences(filter: LoadedFilter): LoadedFilter {
  const ids = JSON.stringify(filter.config).match(/\b[1-9]\d*\b/g) ?? []
  const references = ids.flatMap((id) =>
    (['group', 'state'] as const).map((kind) => ({ kind, id, path: [] })),
  )
  return { ...filter, references, terms: ids.map(Number) }
}

/** Whether a filter's result can depend on who has an account on any of these services. */
function readsServiceAccounts(filter: LoadedFilter | undefined, serviceIds: readonly string[]): boolean {
  if (!filter || serviceIds.length === 0) return false
  if (filter.settings === undefined)
    return serviceIds.some((id) => JSON.stringify(filter.config).includes(id))
  if (!filter.implementation?.definition.needs.includes('serviceAccounts')) return false
  const named = filter.references.filter(({ kind }) => kind === 'service')
  return named.length === 0 || named.some(({ id }) => serviceIds.includes(id))
}

/**
 * Finds the permissions that a change to the targets could give or take away.
 *
 * A group affects the groups that it leads and the smart groups whose filters read it, and those groups affect
 * others in turn. Leaving a group counts as much as joining it, because a filter can be negated. A service's
 * permission opens a service account, so it affects the smart groups whose filters read service accounts.
 */
export async function findAffectedPermissions(
  change: Change,
  targets: ChangeTargets,
): Promise<AffectedPermissions> {
  const stored = await loadFilterCatalogue(change, change.app.plugins)
  const unreadable = [...stored.filters.values()].filter(({ settings }) => settings === undefined)
  const guesses = new Map(unreadable.map((filter) => [filter.id, withGuessedReferences(filter)]))
  const catalogue = { ...stored, filters: new Map([...stored.filters, ...guesses]) }
  const stateIds = new Set(targets.stateIds)
  const filterIds = new Set(targets.filterIds)
  const states = await change.prisma.state.findMany({ where: { id: { in: [...stateIds] } } })
  const rows = await change.prisma.group.findMany({
    include: { states: true, leaderGroups: true, smartGroup: { include: { filters: true } } },
  })
  const groups = rows.map((group) => ({
    ...group,
    reads: getFilterDependencies(catalogue, group.smartGroup?.filters.map(({ filterId }) => filterId) ?? []),
  }))

  // There may be thousands of groups of organizations, and few groups that depend on another.
  const dependents = groups.filter(({ smartGroup, leaderGroups }) => smartGroup || leaderGroups.length > 0)
  const permissionsById = new Map(groups.map(({ id, permissions }) => [id, permissions]))
  const organizationLinks = await change.prisma.organizationGroupLink.findMany({
    where: targets.characters ? {} : { rule: { states: { some: { stateId: { in: [...stateIds] } } } } },
  })

  const groupsReadingServices = (serviceIds: readonly string[]) =>
    dependents.filter(({ reads }) =>
      reads.filterIds.values().some((id) => readsServiceAccounts(catalogue.filters.get(id), serviceIds)),
    )
  const serviceIds = [
    ...(targets.serviceIds ?? []),
    ...states.flatMap(({ permissions }) => listGrantedServiceIds(permissions)),
  ]

  const mayReadUsername = (filterId: number) =>
    catalogue.filters.get(filterId)?.implementation?.definition.readsUsername !== false

  const directlyAffected = groups.filter(
    ({ reads, smartGroup, states: limits }) =>
      !reads.filterIds.isDisjointFrom(filterIds) ||
      !reads.stateIds.isDisjointFrom(stateIds) ||
      (stateIds.size > 0 && reads.anyState) ||
      limits.some(({ stateId }) => stateIds.has(stateId)) ||
      (targets.usernames && reads.filterIds.values().some(mayReadUsername)) ||
      (targets.characters &&
        (smartGroup?.requiresMain ||
          reads.facts.has('characters') ||
          reads.facts.has('mainCharacter') ||
          !reads.filterIds.isDisjointFrom(guesses))),
  )
  const startIds = [
    ...[...directlyAffected, ...groupsReadingServices(serviceIds)].map(({ id }) => id),
    ...organizationLinks.map(({ groupId }) => groupId),
  ]
  const affectedIds = reachable([...(targets.groupIds ?? []), ...startIds], (id) =>
    [
      ...dependents.filter(
        ({ reads, leaderGroups }) =>
          reads.anyGroup ||
          reads.groupIds.has(id) ||
          leaderGroups.some(({ leaderGroupId }) => leaderGroupId === id),
      ),
      ...groupsReadingServices(listGrantedServiceIds(permissionsById.get(id) ?? [])),
    ].map((group) => group.id),
  )

  const affected = groups.filter(({ id }) => affectedIds.has(id))
  return {
    permissions: new Set([...affected, ...states].flatMap(({ permissions }) => permissions)),
    restrictedGroups: affected.filter(({ isRestricted }) => isRestricted).map(({ name }) => name),
  }
}
