// A condition group is a group that `requireGroup`, `denyGroup` or a flag names. If the directory does not show it, nobody
// can tell who its members are. It must not count as empty, or a typing mistake would admit or remove everybody.
import { chunk, uniq } from 'es-toolkit'
import { OrFilter, ResultCodeError, type Filter } from 'ldapts'
import type { Entry } from './entry.ts'
import { listGroupDns, type GroupQuery } from './group-query.ts'
import { MAX_FILTERS_PER_SEARCH, type Search } from './server.ts'
import type { Settings } from './settings.ts'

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

const ALL_MEMBER_ATTRIBUTES = [...uniq(Object.values(MEMBER_ATTRIBUTES)), 'memberURL']
const NON_GROUP_CLASS =
  /^(organization(alUnit)?|container|domain|dcObject|(inetOrg|organizational)?person|account)$/i

/** The codes for a referral, for no such entry, and for a DN that is not valid. */
const NOT_SHOWN_CODES = new Set([10, 32, 34])

export const getMemberAttribute = ({ groupMemberAttr, groupType = 'groupOfNames' }: Settings): string =>
  groupMemberAttr ?? MEMBER_ATTRIBUTES[groupType]

function listConditions(settings: Settings): [setting: string, query: GroupQuery | undefined][] {
  const { requireGroup, denyGroup } = settings
  const flags = (['userFlagsByGroup', 'profileFlagsByGroup'] as const).flatMap((setting) =>
    Object.entries(settings[setting]).map(([flag, query]): [string, GroupQuery | undefined] => [
      `${setting}.${flag}`,
      query,
    ]),
  )
  return [['requireGroup', requireGroup], ['denyGroup', denyGroup], ...flags]
}

export const listConditionDns = (settings: Settings): string[] =>
  uniq(listConditions(settings).flatMap(([, query = []]) => listGroupDns(query)))

/** Names each setting that has one of these DNs. */
export const describeMissingGroups = (settings: Settings, dns: readonly string[]): string =>
  listConditions(settings)
    .flatMap(([setting, query = []]) =>
      listGroupDns(query)
        .filter((dn) => dns.includes(dn))
        .map(
          (dn) =>
            `${setting} names "${dn}", but the directory shows no such group with members that can be read.`,
        ),
    )
    .join(' ')

async function readIfShown(search: Search, base: string, filter: Filter | string, attributes = ['1.1']) {
  try {
    return (await search({ base, scope: 'base', filter, attributes }))[0]
  } catch (error) {
    if (error instanceof ResultCodeError && NOT_SHOWN_CODES.has(error.code)) return undefined
    throw error
  }
}

/** Whether the DN is that of a group, possibly an empty one, whose members can be searched as the settings say. */
export async function isGroupShown(search: Search, settings: Settings, dn: string): Promise<boolean> {
  const hasMembers = `(${getMemberAttribute(settings)}=*)`
  if (await readIfShown(search, dn, hasMembers)) return true
  // An attribute that may not be searched matches neither a filter nor its negation.
  const empty = await readIfShown(search, dn, `(!${hasMembers})`, ['objectClass', ...ALL_MEMBER_ATTRIBUTES])
  if (!empty) return false
  const classes = (empty.attributes.get('objectclass') ?? []).map(String)
  if (classes.some((name) => /^posixGroup$/i.test(name)) && settings.groupType === 'posix') return true
  const hasOtherMembers = ALL_MEMBER_ATTRIBUTES.some((name) => empty.attributes.has(name.toLowerCase()))
  return !hasOtherMembers && !classes.some((name) => NON_GROUP_CLASS.test(name))
}

/** Returns the group if the user is in it, false if the user is not, and null if the directory does not show it. */
export async function findGroupIfMember(
  search: Search,
  settings: Settings,
  dn: string,
  memberFilters: Filter[],
): Promise<Entry | false | null> {
  for (const filters of chunk(memberFilters, MAX_FILTERS_PER_SEARCH)) {
    const group = await readIfShown(search, dn, new OrFilter({ filters }))
    if (group) return group
  }
  return (await isGroupShown(search, settings, dn)) ? false : null
}
