// Finds a person's entry, by name or by id.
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
import { dnKey, formatDn, parseDn } from './dn.ts'
import type { Entry } from './entry.ts'
import type { Query, Search } from './server.ts'
import type { SearchSetting, Settings } from './settings.ts'
import { filterForId, idAttributes } from './stable-id.ts'
import { dnFor, filterFor, filterForAnybody, USER } from './templates.ts'

/** The attributes that the settings ask for by name. */
export function namedAttributes(settings: Settings): string[] {
  const { profile = {}, ...fields } = settings.userAttrMap
  const posix = settings.groupType === 'posix' ? ['uid', 'gidNumber'] : []
  return compact([...settings.userAttrlist, ...Object.values(fields), ...Object.values(profile), ...posix])
}

const wanted = (settings: Settings) => uniq([...namedAttributes(settings), ...idAttributes(settings)])

/** What any of the searches finds, each entry once. */
export async function searchAll(
  search: Search,
  places: readonly SearchSetting[],
  filterOf: (template: string) => Filter,
  options: Pick<Query, 'attributes' | 'atMost'>,
): Promise<Entry[]> {
  const entries: Entry[] = []
  // In turn, because a server keeps track of one paged search for each connection.
  for (const place of places)
    entries.push(...(await search({ ...place, ...options, filter: filterOf(place.filter) })))
  return places.length > 1 ? uniqBy(entries, ({ dn }) => dnKey(dn)) : entries
}

/** The DN that a name has without a search. With `refreshDnOnBind` the template is only good for binding. */
const directDn = ({ userDnTemplate, refreshDnOnBind }: Settings, name: string) =>
  userDnTemplate && !refreshDnOnBind ? dnFor(userDnTemplate, name) : undefined

export async function findByName(
  search: Search,
  settings: Settings,
  name: string,
  log: Logger,
): Promise<Entry | undefined> {
  const attributes = wanted(settings)
  const base = directDn(settings, name)
  if (base) {
    try {
      return (await search({ base, scope: 'base', filter: '(objectClass=*)', attributes }))[0]
    } catch (error) {
      if (error instanceof NoSuchObjectError || error instanceof InvalidDNSyntaxError) return undefined
      throw error
    }
  }
  const found = await searchAll(search, settings.userSearch ?? [], (each) => filterFor(each, name), {
    attributes,
  })
  if (found.length <= 1) return found[0]
  log.warn('A name matches several entries, so it opens none', { dns: found.slice(0, 5).map(({ dn }) => dn) })
  return undefined
}

/** The searches that cover everybody who can log in. */
function placesOfPeople(settings: Settings): SearchSetting[] {
  const rdns = parseDn(directDn(settings, USER) ?? '')
  if (!rdns) return settings.userSearch ?? []
  const last = rdns.findLastIndex((rdn) => rdn.some(([, value]) => value.includes(USER)))
  const base = formatDn(rdns.slice(last + 1))
  return [{ base, scope: last === 0 ? 'one' : 'sub', filter: `(${rdns[0]?.[0]?.[0]}=*)` }]
}

/** Finds somebody under whatever name they now have. Undefined only if the directory says that they are gone. */
export async function findById(
  search: Search,
  settings: Settings,
  id: string,
  lastName: string,
): Promise<Entry | undefined> {
  const places = placesOfPeople(settings)
  const among = (condition: Filter) => (template: string) => {
    const anybody = new OrFilter({ filters: [filterFor(template, lastName), filterForAnybody(template)] })
    return new AndFilter({ filters: [condition, anybody] })
  }
  const [entry] = await searchAll(search, places, among(filterForId(id, settings)), {
    attributes: wanted(settings),
  })
  if (entry) return entry

  // A directory answers a search that it does not permit as it answers one that finds nothing.
  const hasId = new OrFilter({
    filters: idAttributes(settings).map((attribute) => new PresenceFilter({ attribute })),
  })
  const others = await searchAll(search, places, among(hasId), { attributes: ['1.1'], atMost: 1 })
  if (others.length === 0) throw new Error('The directory shows nobody at all. Check what bindDn may read.')
  return undefined
}
