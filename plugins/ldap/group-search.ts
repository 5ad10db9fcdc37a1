import type { Logger } from '@muster-auth/sdk'
import { chunk, compact, uniq, uniqBy } from 'es-toolkit'
import { AndFilter, EqualityFilter, OrFilter, type Filter } from 'ldapts'
import { findGroupIfMember, getMemberAttribute, listConditionDns } from './condition-groups.ts'
import { foldAscii, textKey } from './dn.ts'
import { getFirstText, type Entry } from './entry.ts'
import { parseFilter } from './search-filter.ts'
import { MAX_FILTERS_PER_SEARCH, type Search } from './server.ts'
import type { Settings } from './settings.ts'
import { getGroupId, listGroupIdAttributes } from './stable-id.ts'
import { searchAll } from './user-search.ts'

export interface Group {
  readonly id: string
  readonly dn: string
  readonly name: string
}

export interface UserGroup extends Group {
  /** The directory's other groups of the same name, whoever their members are. */
  readonly namesakes: readonly Group[]
}

export interface UserGroups {
  readonly dns: string[]
  /** This has only the groups that `groupSearch` finds and that have a name. They are sorted by name. */
  readonly named: UserGroup[]
  /** Whether the user is in each group that a condition names, or null if the directory does not show the group. */
  readonly conditions: ReadonlyMap<string, boolean | null>
}

const toEqualityFilters = (attribute: string, values: (string | undefined)[]) =>
  compact(values).map((value) => new EqualityFilter({ attribute, value }))

/** Finds the groups under `groupSearch` that match any of the filters. */
async function searchGroups(search: Search, settings: Settings, anyOf: Filter[]): Promise<Entry[]> {
  const { groupSearch = [], groupNameAttr } = settings
  const attributes = [groupNameAttr, ...listGroupIdAttributes(settings)]
  const found: Entry[] = []
  for (const filters of chunk(anyOf, MAX_FILTERS_PER_SEARCH)) {
    const toFilter = (text: string) =>
      new AndFilter({ filters: [parseFilter(text), new OrFilter({ filters })] })
    found.push(...(await searchAll(search, groupSearch, toFilter, { attributes })))
  }
  return found
}

const toNamedGroups = (entries: Entry[], settings: Settings): Group[] =>
  entries.flatMap((entry) => {
    const name = getFirstText(entry, settings.groupNameAttr)
    return name ? { id: getGroupId(entry, settings), dn: entry.dn, name } : []
  })

async function addNamesakes(search: Search, settings: Settings, groups: Group[]): Promise<UserGroup[]> {
  const filters = toEqualityFilters(settings.groupNameAttr, uniq(groups.map(({ name }) => name)))
  const all = uniqBy(
    [...groups, ...toNamedGroups(await searchGroups(search, settings, filters), settings)],
    ({ id }) => id,
  )
  const byName = Map.groupBy(all, ({ name }) => textKey(name))
  return groups.map((group) => ({
    ...group,
    namesakes: byName.get(textKey(group.name))?.filter(({ id }) => id !== group.id) ?? [],
  }))
}

/**
 * Returns the user's groups, or undefined without `groupSearch`. It throws rather than return a partial list.
 */
export async function findGroups(
  search: Search,
  settings: Settings,
  user: Entry,
  log: Logger,
): Promise<UserGroups | undefined> {
  const { groupType } = settings
  if (!groupType) return undefined
  const memberAttr = getMemberAttribute(settings)

  // A group matches one of these filters if the user is in it. With nested groups, each group that is found
  // adds a filter for the groups that contain it.
  const memberFilters =
    groupType === 'posix'
      ? [
          ...toEqualityFilters(memberAttr, [getFirstText(user, 'uid')]),
          ...toEqualityFilters('gidNumber', [getFirstText(user, 'gidNumber')]),
        ]
      : toEqualityFilters(memberAttr, [user.dn])
  const groups = new Map<string, Entry>()
  for (let searched = 0; searched < memberFilters.length;) {
    const filters = memberFilters.slice(searched)
    searched += filters.length
    for (const group of await searchGroups(search, settings, filters)) {
      const id = getGroupId(group, settings)
      if (groupType.startsWith('nested') && !groups.has(id))
        memberFilters.push(...toEqualityFilters(memberAttr, [group.dn]))
      groups.set(id, group)
    }
  }
  const found = [...groups.values()]
  const named = await addNamesakes(search, settings, toNamedGroups(found, settings))

  // A group that a condition names counts even if it lies outside `groupSearch`.
  const conditionGroups = await Promise.all(
    listConditionDns(settings).map(async (dn) => {
      const group =
        found.find((each) => foldAscii(each.dn) === foldAscii(dn)) ??
        (await findGroupIfMember(search, settings, dn, memberFilters))
      if (group === null) log.warn('The settings name a group that the directory does not show', { dn })
      return { dn, group }
    }),
  )

  const sortKey = ({ name, dn }: Group) => `${name}\0${dn}`
  return {
    dns: uniq(
      [...found, ...compact(conditionGroups.map(({ group }) => group))].map(({ dn }) => dn),
    ).toSorted(),
    named: named.toSorted((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1)),
    conditions: new Map(conditionGroups.map(({ dn, group }) => [dn, group && true])),
  }
}
