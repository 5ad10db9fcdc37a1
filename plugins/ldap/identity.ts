// This file turns a user's entry and groups in the directory into an identity for the server.
import type { Identity } from '@muster-auth/sdk'
import { mapValues } from 'es-toolkit'
import { dnKey, textKey } from './dn.ts'
import { getFirstText, type Entry } from './entry.ts'
import { matchesQuery, type GroupQuery } from './group-query.ts'
import type { UserGroups } from './group-search.ts'
import type { LdapRecord } from './record.ts'
import { listBinaryAttributes } from './server.ts'
import type { Settings } from './settings.ts'
import { getStableId } from './stable-id.ts'
import { listConfiguredAttributes } from './user-search.ts'

export interface LdapUser {
  readonly username: string
  readonly entry: Entry
  readonly groups: UserGroups | undefined
  readonly servers: string[]
}

const SECRET_ATTRIBUTE =
  /(password|pwd|history|secret|credentials|hash|principalkey|krb5key|pkcs12|tokens?)(;|$)/
/**
 * These attributes are stored only if the settings name them. They are large, or they change at each login and
 * would make every login a database write.
 */
const OPT_IN_ATTRIBUTE =
  /^(jpegphoto|thumbnailphoto|lastlogon.*|logoncount|badpwdcount|badpasswordtime|usnchanged|whenchanged)$/

function toStoredAttributes({ attributes }: Entry, settings: Settings): LdapRecord['attributes'] {
  const configured = new Set(listConfiguredAttributes(settings).map((name) => name.toLowerCase()))
  const binary = new Set(listBinaryAttributes(settings).map((name) => name.toLowerCase()))
  const stored: LdapRecord['attributes'] = {}
  for (const [name, values] of attributes) {
    if (SECRET_ATTRIBUTE.test(name) || (OPT_IN_ATTRIBUTE.test(name) && !configured.has(name))) continue
    stored[name] = values.map((value) =>
      typeof value === 'string' && !binary.has(name) && !value.includes('\0')
        ? value
        : { base64: Buffer.from(value).toString('base64') },
    )
  }
  return stored
}

/** Returns whether the user's groups match a query, or undefined if there is no query. */
function matchesGroups({ groups }: LdapUser, query: GroupQuery | undefined): boolean | undefined {
  if (query === undefined) return undefined
  const keys = new Set(groups?.dns.map(dnKey))
  return matchesQuery(query, (dn) => keys.has(dnKey(dn)))
}

export const canLogIn = (user: LdapUser, { requireGroup, denyGroup }: Settings): boolean =>
  matchesGroups(user, requireGroup) !== false && matchesGroups(user, denyGroup) !== true

/** Whether the directory decides who is in the group of this name. */
export function isMirrored(name: string, { mirrorGroups, mirrorGroupsExcept }: Settings): boolean {
  const isListedIn = (names: string[]) => names.some((each) => textKey(each) === textKey(name))
  if (mirrorGroupsExcept) return !isListedIn(mirrorGroupsExcept)
  return Array.isArray(mirrorGroups) ? isListedIn(mirrorGroups) : mirrorGroups
}

export function toIdentity(user: LdapUser, settings: Settings): Identity {
  const { entry, groups } = user
  const { userAttrMap: attrMap, userFlagsByGroup: flags, mirrorGroups, mirrorGroupsExcept } = settings
  const record: LdapRecord = {
    dn: entry.dn,
    attributes: toStoredAttributes(entry, settings),
    profile: mapValues(attrMap.profile ?? {}, (attribute) => getFirstText(entry, attribute) ?? null),
    groupDns: groups?.dns ?? null,
    groupNames: groups?.names ?? null,
    servers: Array.isArray(settings.serverUri) ? null : user.servers,
  }
  return {
    externalId: getStableId(entry, settings),
    username: getFirstText(entry, attrMap.username) ?? user.username,
    email: getFirstText(entry, attrMap.email),
    firstName: getFirstText(entry, attrMap.firstName),
    lastName: getFirstText(entry, attrMap.lastName),
    language: getFirstText(entry, attrMap.language),
    isActive: matchesGroups(user, flags.isActive) ?? true,
    isStaff: matchesGroups(user, flags.isStaff),
    isSuperuser: matchesGroups(user, flags.isSuperuser),
    groups:
      mirrorGroups || mirrorGroupsExcept
        ? groups?.names.filter((name) => isMirrored(name, settings))
        : undefined,
    attributes: record,
  }
}
