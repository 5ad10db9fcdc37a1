import type { Logger } from '@muster-auth/sdk'
import { chunk, compact, uniqBy } from 'es-toolkit'
import { AndFilter, EqualityFilter, FilterParser, NoSuchObjectError, OrFilter, type Filter } from 'ldapts'
import { dnKey } from './dn.ts'
import { getFirstText, type Entry } from './entry.ts'
import { listGroupDns } from './group-query.ts'
import type { Search } from './server.ts'
import type { Settings } from './settings.ts'
import { searchAll } from './user-search.ts'

export interface UserGroups {
  readonly dns: string[]
  /** This has only the names of the groups that `groupSearch` finds. */
  readonly names: string[]
  /** The DNs that the settings name and the directory does not show. */
  readonly missingDns: string[]
}

const MEMBER_ATTRIBUTES = {
  groupOfNames: 'member',
  groupOfUniqueNames: 'uniqueMember',
  organizationalRole: 'roleOccupant',
  activeDirectory: 'member',
  nestedGroupOfNames: 'member',
  nestedGroupOfUniqueNames: 'uniqueMember',
  nestedOrganizationalRole: 'roleOccupant',
  nestedActiveDirectory: 'member',
  posix: 'memberUid',
} satisfies Record<NonNullable<Settings['groupType']>, string>

/** Servers limit the size of a request. */
const MAX_FILTERS_PER_SEARCH = 100

const toEqualityFilters = (attribute: string, values: (string | undefined)[]) =>
  compact(values).map((value) => new EqualityFilter({ attribute, value }))

/**
 * Returns the user's groups, or undefined without `groupSearch`. It throws rather than return a partial list.
 */
export async function findGroups(
  search: Search,
  settings: Settings,
  user: Entry,
  log: Logger,
): Promise<UserGroups | undefined> {
  const { groupSearch, groupType, groupNameAttr, requireGroup, denyGroup, userFlagsByGroup } = settings
  if (!groupSearch || !groupType) return undefined
  const memberAttr = settings.groupMemberAttr ?? MEMBER_ATTRIBUTES[groupType]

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
    const filters = memberFilters.slice(searched, searched + MAX_FILTERS_PER_SEARCH)
    searched += filters.length
    const toFilter = (text: string) =>
      new AndFilter({ filters: [FilterParser.parseString(text), new OrFilter({ filters })] })
    for (const group of await searchAll(search, groupSearch, toFilter, { attributes: [groupNameAttr] })) {
      const key = dnKey(group.dn)
      if (groupType.startsWith('nested') && !groups.has(key))
        memberFilters.push(...toEqualityFilters(memberAttr, [group.dn]))
      groups.set(key, group)
    }
  }

  // A group that the settings name counts even if it lies outside `groupSearch`.
  const configuredDns = listGroupDns(compact([requireGroup, denyGroup, ...Object.values(userFlagsByGroup)]))
  const remainingDns = uniqBy(configuredDns, dnKey).filter((dn) => !groups.has(dnKey(dn)))
  const otherGroups = await Promise.all(
    remainingDns.map((dn) => findGroupIfMember(search, dn, memberFilters, log)),
  )

  const found = [...groups.values()]
  return {
    dns: [...found, ...compact(otherGroups)].map(({ dn }) => dn).toSorted(),
    names: compact(found.map((group) => getFirstText(group, groupNameAttr))).toSorted(),
    missingDns: remainingDns.filter((_dn, index) => otherGroups[index] === null),
  }
}

/** Returns the group if the user is in it, undefined if the user is not, and null if there is no such group. */
async function findGroupIfMember(search: Search, base: string, memberFilters: Filter[], log: Logger) {
  try {
    for (const filters of chunk(memberFilters, MAX_FILTERS_PER_SEARCH)) {
      const [group] = await search({
        base,
        scope: 'base',
        filter: new OrFilter({ filters }),
        attributes: ['1.1'],
      })
      if (group) return group
    }
  } catch (error) {
    if (!(error instanceof NoSuchObjectError)) throw error
    log.warn('The settings name a group that the directory does not show', { dn: base })
    return null
  }
  return undefined
}
