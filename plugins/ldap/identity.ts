// Turns what the directory says into what the server is told.
import type { Identity } from '@muster-auth/sdk'
import { mapValues } from 'es-toolkit'
import { dnKey, textKey } from './dn.ts'
import { firstText, type Entry } from './entry.ts'
import { holds, type GroupQuery } from './group-query.ts'
import type { Membership } from './groups.ts'
import { namedAttributes } from './people.ts'
import type { LdapRecord } from './record.ts'
import { binaryAttributes } from './server.ts'
import type { Settings } from './settings.ts'
import { idOf } from './stable-id.ts'

export interface Person {
  readonly username: string
  readonly entry: Entry
  readonly groups: Membership | undefined
  readonly servers: string[]
}

const SECRET = /(password|pwd|history|secret|credentials|hash|principalkey|krb5key|pkcs12|tokens?)(;|$)/
/** Kept only if asked for by name: these are large, or change at each login and would make each a write. */
const UNWANTED =
  /^(jpegphoto|thumbnailphoto|lastlogon.*|logoncount|badpwdcount|badpasswordtime|usnchanged|whenchanged)$/

function storedAttributes({ attributes }: Entry, settings: Settings): LdapRecord['attributes'] {
  const named = new Set(namedAttributes(settings).map((name) => name.toLowerCase()))
  const binary = new Set(binaryAttributes(settings).map((name) => name.toLowerCase()))
  const stored: LdapRecord['attributes'] = {}
  for (const [name, values] of attributes) {
    if (SECRET.test(name) || (UNWANTED.test(name) && !named.has(name))) continue
    stored[name] = values.map((value) =>
      typeof value === 'string' && !binary.has(name) && !value.includes('\0')
        ? value
        : { base64: Buffer.from(value).toString('base64') },
    )
  }
  return stored
}

/** Whether the person meets a condition, or undefined if none is set. */
function meets({ groups }: Person, query: GroupQuery | undefined): boolean | undefined {
  if (query === undefined) return undefined
  const keys = new Set(groups?.dns.map(dnKey))
  return holds(query, (dn) => keys.has(dnKey(dn)))
}

export const mayLogIn = (person: Person, { requireGroup, denyGroup }: Settings): boolean =>
  meets(person, requireGroup) !== false && meets(person, denyGroup) !== true

/** Whether the directory decides who is in the group of this name. */
export function isMirrored(name: string, { mirrorGroups, mirrorGroupsExcept }: Settings): boolean {
  const isAmong = (names: string[]) => names.some((each) => textKey(each) === textKey(name))
  if (mirrorGroupsExcept) return !isAmong(mirrorGroupsExcept)
  return Array.isArray(mirrorGroups) ? isAmong(mirrorGroups) : mirrorGroups
}

export function identityOf(person: Person, settings: Settings): Identity {
  const { entry, groups } = person
  const { userAttrMap: map, userFlagsByGroup: flags, mirrorGroups, mirrorGroupsExcept } = settings
  const record: LdapRecord = {
    dn: entry.dn,
    attributes: storedAttributes(entry, settings),
    profile: mapValues(map.profile ?? {}, (attribute) => firstText(entry, attribute) ?? null),
    groupDns: groups?.dns ?? null,
    groupNames: groups?.names ?? null,
    servers: Array.isArray(settings.serverUri) ? null : person.servers,
  }
  return {
    externalId: idOf(entry, settings),
    username: firstText(entry, map.username) ?? person.username,
    email: firstText(entry, map.email),
    firstName: firstText(entry, map.firstName),
    lastName: firstText(entry, map.lastName),
    language: firstText(entry, map.language),
    isActive: meets(person, flags.isActive) ?? true,
    isStaff: meets(person, flags.isStaff),
    isSuperuser: meets(person, flags.isSuperuser),
    groups:
      mirrorGroups || mirrorGroupsExcept
        ? groups?.names.filter((name) => isMirrored(name, settings))
        : undefined,
    attributes: record,
  }
}
