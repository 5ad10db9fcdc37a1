// These functions find a user's entry in the directory, by name or by id.
import type { Logger } from '@muster-auth/sdk'
import { compact, uniq, uniqBy } from 'es-toolkit'
import {
  AndFilter,
  InvalidDNSyntaxError,
  NoSuchObjectError,
  OrFilter,
  PresenceFilter,
  type Filter,
} from 'ldapts'
import { foldAscii, formatDn, parseDn } from './dn.ts'
import type { Entry } from './entry.ts'
import type { Search, SearchRequest } from './server.ts'
import type { SearchSetting, Settings } from './settings.ts'
import { buildIdFilter, listIdAttributes } from './stable-id.ts'
import { buildWildcardFilter, buildDn, buildFilter, USER_PLACEHOLDER } from './templates.ts'

/** Lists the attributes that the settings ask for by name. */
export function listConfiguredAttributes(settings: Settings): string[] {
  const { profile = {}, ...fields } = settings.userAttrMap
  const posix = settings.groupType === 'posix' ? ['uid', 'gidNumber'] : []
  return compact([...settings.userAttrlist, ...Object.values(fields), ...Object.values(profile), ...posix])
}

const listRequestedAttributes = (settings: Settings) =>
  uniq([...listConfiguredAttributes(settings), ...listIdAttributes(settings)])

/** Runs all the searches and returns their entries without duplicates. */
export async function searchAll(
  search: Search,
  searchSettings: readonly SearchSetting[],
  toFilter: (template: string) => Filter,
  options: Pick<SearchRequest, 'attributes' | 'sizeLimit'>,
): Promise<Entry[]> {
  const entries: Entry[] = []
  // The searches run one after another, because a server tracks only one paged search for each connection.
  for (const setting of searchSettings)
    entries.push(...(await search({ ...setting, ...options, filter: toFilter(setting.filter) })))
  return searchSettings.length > 1 ? uniqBy(entries, ({ dn }) => foldAscii(dn)) : entries
}

/**
 * Returns a name's DN if no search is needed. With `refreshDnOnBind`, the template is valid only for binding.
 */
const getDirectDn = ({ userDnTemplate, refreshDnOnBind }: Settings, name: string) =>
  userDnTemplate && !refreshDnOnBind ? buildDn(userDnTemplate, name) : undefined

export async function findUserByName(
  search: Search,
  settings: Settings,
  name: string,
  log: Logger,
): Promise<Entry | undefined> {
  const attributes = listRequestedAttributes(settings)
  const base = getDirectDn(settings, name)
  if (base) {
    try {
      return (await search({ base, scope: 'base', filter: '(objectClass=*)', attributes }))[0]
    } catch (error) {
      if (error instanceof NoSuchObjectError || error instanceof InvalidDNSyntaxError) return undefined
      throw error
    }
  }
  const found = await searchAll(
    search,
    settings.userSearch ?? [],
    (template) => buildFilter(template, name),
    {
      attributes,
    },
  )
  if (found.length <= 1) return found[0]
  log.warn('A name matches several entries, so it opens none', { dns: found.slice(0, 5).map(({ dn }) => dn) })
  return undefined
}

/** Lists the searches that together cover every user who can log in. */
function listUserSearches(settings: Settings): SearchSetting[] {
  const rdns = parseDn(getDirectDn(settings, USER_PLACEHOLDER) ?? '')
  if (!rdns) return settings.userSearch ?? []
  const last = rdns.findLastIndex((rdn) => rdn.some(([, value]) => value.includes(USER_PLACEHOLDER)))
  const base = formatDn(rdns.slice(last + 1))
  return [{ base, scope: last === 0 ? 'one' : 'sub', filter: `(${rdns[0]?.[0]?.[0]}=*)` }]
}

/** Finds a user even after a rename. Returns undefined only if the directory says that the user is gone. */
export async function findUserById(
  search: Search,
  settings: Settings,
  id: string,
  lastKnownNames: readonly string[],
): Promise<Entry | undefined> {
  const searchSettings = listUserSearches(settings)
  const restrictTo = (condition: Filter) => (template: string) => {
    const anyUser = new OrFilter({
      filters: [...lastKnownNames.map((name) => buildFilter(template, name)), buildWildcardFilter(template)],
    })
    return new AndFilter({ filters: [condition, anyUser] })
  }
  const [entry] = await searchAll(search, searchSettings, restrictTo(buildIdFilter(id, settings)), {
    attributes: listRequestedAttributes(settings),
  })
  if (entry) return entry

  // A directory also returns no entries for a search that it does not permit. So the user counts as gone only
  // if some other user is visible.
  const hasId = new OrFilter({
    filters: listIdAttributes(settings).map((attribute) => new PresenceFilter({ attribute })),
  })
  const others = await searchAll(search, searchSettings, restrictTo(hasId), {
    attributes: ['1.1'],
    sizeLimit: 1,
  })
  if (others.length === 0) throw new Error('The directory shows nobody at all. Check what bindDn may read.')
  return undefined
}
