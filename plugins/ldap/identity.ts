// This file turns a user's entry and groups in the directory into an identity for the server.
import type { Identity } from '@muster-auth/sdk'
import { compact, mapValues } from 'es-toolkit'
import { getFirstText, type Entry } from './entry.ts'
import { matchesQuery, type GroupQuery } from './group-query.ts'
import type { UserGroups } from './group-search.ts'
import { describeMirroredGroups } from './mirroring.ts'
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

/** Returns whether the user's groups match a query, or null if a group that is missing would decide that. */
const matchesGroups = ({ groups }: LdapUser, query: GroupQuery) =>
  matchesQuery(query, (dn) => groups?.conditions.get(dn) ?? null)

const listAdmissionQueries = ({ requireGroup, denyGroup }: Settings): GroupQuery[] =>
  compact([requireGroup, denyGroup && { not: denyGroup }])

export const isAdmitted = (user: LdapUser, settings: Settings): boolean | null =>
  matchesGroups(user, { and: listAdmissionQueries(settings) })

export const isActive = (user: LdapUser, settings: Settings): boolean | null =>
  matchesGroups(user, {
    and: compact([...listAdmissionQueries(settings), settings.userFlagsByGroup.isActive]),
  })

export function toIdentity(user: LdapUser, settings: Settings): Identity {
  const { entry, groups } = user
  const { userAttrMap: attrMap, userFlagsByGroup: flags } = settings
  const named = groups?.named ?? []
  const record: LdapRecord = {
    dn: entry.dn,
    attributes: toStoredAttributes(entry, settings),
    profile: mapValues(attrMap.profile ?? {}, (attribute) => getFirstText(entry, attribute) ?? null),
    profileFlags: mapValues(settings.profileFlagsByGroup, (query) => matchesGroups(user, query)),
    groupDns: groups?.dns ?? null,
    groupNames: groups ? named.map(({ name }) => name) : null,
    groupIds: named.map(({ id }) => id),
    ambiguousGroupNames: named.filter(({ namesakes }) => namesakes.length > 0).map(({ name }) => name),
    servers: Array.isArray(settings.serverUri) ? null : user.servers,
  }
  // A field that is mapped is cleared if the entry lacks the attribute.
  const readField = (attribute: string | undefined) => attribute && (getFirstText(entry, attribute) ?? '')
  const readFlag = (query: GroupQuery | undefined) =>
    query ? (matchesGroups(user, query) ?? undefined) : undefined
  return {
    externalId: getStableId(entry, settings),
    username: getFirstText(entry, attrMap.username) ?? user.username,
    email: readField(attrMap.email),
    firstName: readField(attrMap.firstName),
    lastName: readField(attrMap.lastName),
    language: readField(attrMap.language),
    isActive: isActive(user, settings) ?? undefined,
    isStaff: readFlag(flags.isStaff),
    isSuperuser: readFlag(flags.isSuperuser),
    ...describeMirroredGroups(named, settings),
    attributes: record,
  }
}
