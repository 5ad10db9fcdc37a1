import type { ConnectionOptions } from 'node:tls'
import { z, type BackendContext, type RequestDetails } from '@muster-auth/sdk'
import { attempt, isPlainObject } from 'es-toolkit'
import { parseDn } from './dn.ts'
import { distinguishedName, groupQuery } from './group-query.ts'
import { buildDn, buildFilter, USER_PLACEHOLDER } from './templates.ts'

/** The argument of the hook `ldap_error`. */
export interface LdapFailure {
  readonly error: unknown
  readonly during: 'authenticate' | 'populate_user' | 'sync'
  readonly username: string
}

const callable = <Fn>() => z.custom<Fn>((value) => typeof value === 'function', 'Expected a function')
const toArray = <Item>(value: Item | Item[]): Item[] => (Array.isArray(value) ? value : [value])
const attribute = z.string().regex(/^[a-z][\w;-]*$/i, 'Expected the name of an attribute')
const milliseconds = z.int().min(1).max(600_000)
const names = z.array(z.string().min(1))

export const serverUris = z
  .union([z.string(), z.array(z.string())])
  .transform((value) => toArray(value).flatMap((text) => text.trim().split(/[\s,]+/)))
  .refine(
    (uris) => uris.length > 0 && uris.every((uri) => /^ldaps?:\/\/[^/@]+\/?$/.test(uri) && URL.canParse(uri)),
    'Expected ldap://host or ldaps://host, with or without a port',
  )

const filter = z.string().superRefine((text, context) => {
  const [error] = attempt(() => buildFilter(text, 'name'))
  if (error instanceof Error)
    context.addIssue(`Expected a filter, such as (objectClass=person). ${error.message}`)
})

function createSearchesSchema(filterSchema: z.ZodType<string, string | undefined>) {
  const scope = z.enum(['base', 'one', 'sub']).default('sub')
  const search = z.strictObject({ base: distinguishedName, scope, filter: filterSchema })
  type SearchInput = z.input<typeof search>
  // This is not a union, because a union's error would not say which part of a search is wrong.
  return z.preprocess((value: SearchInput | SearchInput[]) => toArray(value), z.array(search).min(1))
}

const hasUserPlaceholder = (text: string) => text.includes(USER_PLACEHOLDER)

const fieldsSchema = z.strictObject({
  name: z.string().default('ldap'),
  title: z.string().min(1).default('LDAP'),

  serverUri: z.union(
    [
      serverUris,
      callable<(request: RequestDetails | null) => string | string[] | Promise<string | string[]>>(),
    ],
    'Expected an ldap:// or ldaps:// URI, a list of them, or a function',
  ),
  startTls: z.boolean().default(false),
  ca: z.string().includes('-----BEGIN ', 'Expected the text of a PEM file, not its path').optional(),
  connectionOptions: z
    .strictObject({
      connectTimeoutMs: milliseconds.default(3000),
      operationTimeoutMs: milliseconds.default(4000),
      poolSize: z.int().min(1).max(1000).default(8),
      pageSize: z.int().min(1).max(1000).default(500),
      tls: z.custom<ConnectionOptions>(isPlainObject, 'Expected an object').default({}),
    })
    .prefault({}),
  timeoutMs: milliseconds.optional(),

  bindDn: z.string().default(''),
  bindPassword: z.string().default(''),
  bindAsAuthenticatingUser: z.boolean().default(false),
  refreshDnOnBind: z.boolean().default(false),
  permitEmptyPassword: z.boolean().default(false),

  userSearch: createSearchesSchema(
    filter.refine(hasUserPlaceholder, `Expected ${USER_PLACEHOLDER} in it`),
  ).optional(),
  userDnTemplate: z.string().refine(hasUserPlaceholder, `Expected ${USER_PLACEHOLDER} in it`).optional(),
  toLdapUsername: callable<(username: string) => string>().optional(),
  fromLdapUsername: callable<(ldapName: string) => string>().optional(),
  idAttr: attribute.optional(),
  userAttrlist: z.array(z.union([z.enum(['*', '+']), attribute])).default(['*']),
  binaryAttrs: z.array(attribute).default([]),
  userAttrMap: z
    .strictObject({
      username: attribute,
      email: attribute,
      firstName: attribute,
      lastName: attribute,
      language: attribute,
      profile: z.record(z.string(), attribute),
    })
    .partial()
    .default({}),
  alwaysUpdateUser: z.boolean().default(true),
  noNewUsers: z.boolean().default(false),
  linkExisting: z.enum(['username', 'email']).optional(),
  syncSchedule: z.string().optional(),

  groupSearch: createSearchesSchema(filter.default('(objectClass=*)')).optional(),
  groupType: z
    .enum([
      'groupOfNames',
      'groupOfUniqueNames',
      'organizationalRole',
      'activeDirectory',
      'nestedGroupOfNames',
      'nestedGroupOfUniqueNames',
      'nestedOrganizationalRole',
      'nestedActiveDirectory',
      'posix',
    ])
    .optional(),
  groupNameAttr: attribute.default('cn'),
  groupMemberAttr: attribute.optional(),
  groupIdAttr: attribute.optional(),
  requireGroup: groupQuery.optional(),
  denyGroup: groupQuery.optional(),
  userFlagsByGroup: z
    .strictObject({ isActive: groupQuery, isStaff: groupQuery, isSuperuser: groupQuery })
    .partial()
    .default({}),
  profileFlagsByGroup: z.record(z.string(), groupQuery).default({}),
  mirrorGroups: z.union([z.boolean(), names]).default(false),
  mirrorGroupsExcept: names.optional(),
  adoptsGroups: names.default([]),

  hooks: z
    .strictObject({
      ldap_error: callable<(failure: LdapFailure, context: BackendContext) => unknown>(),
      before_bind:
        callable<
          (bind: { readonly dn: string; readonly username: string }, context: BackendContext) => unknown
        >(),
    })
    .partial()
    .default({}),
})

export const settingsSchema = fieldsSchema.superRefine((settings, context) => {
  const check = (isMet: unknown, setting: keyof typeof settings, message: string) => {
    if (!isMet) context.addIssue({ code: 'custom', path: [setting], message })
  }
  const { userSearch, userDnTemplate, groupSearch, groupType, refreshDnOnBind } = settings
  check(userSearch ?? userDnTemplate, 'userSearch', 'Expected userSearch or userDnTemplate')
  check(
    !refreshDnOnBind || (userSearch && userDnTemplate),
    'refreshDnOnBind',
    'It needs userDnTemplate and userSearch',
  )
  check(
    !userDnTemplate || refreshDnOnBind || parseDn(buildDn(userDnTemplate, 'name')),
    'userDnTemplate',
    'Expected a DN. Any other name to bind with needs refreshDnOnBind and userSearch',
  )
  // With a DN and no password, many directories report success and treat the connection as anonymous.
  check(
    !settings.bindDn === !settings.bindPassword,
    'bindPassword',
    'Expected both bindDn and bindPassword, or neither',
  )
  const { ca, startTls, serverUri } = settings
  const isUnencrypted =
    !startTls && Array.isArray(serverUri) && serverUri.every((uri) => uri.startsWith('ldap:'))
  check(!ca || !isUnencrypted, 'ca', 'It needs startTls or ldaps://, or passwords travel unencrypted')
  check(
    settings.linkExisting !== 'email' || settings.userAttrMap.email,
    'linkExisting',
    'It needs userAttrMap.email',
  )
  check(!groupSearch === !groupType, 'groupType', 'Expected both groupSearch and groupType, or neither')
  for (const setting of ['requireGroup', 'denyGroup', 'mirrorGroups', 'mirrorGroupsExcept'] as const)
    check(!settings[setting] || groupSearch, setting, 'It needs groupSearch')
  for (const setting of ['userFlagsByGroup', 'profileFlagsByGroup'] as const)
    check(Object.keys(settings[setting]).length === 0 || groupSearch, setting, 'It needs groupSearch')
})

/** The settings as an operator writes them. docs/ldap.md describes each. */
export type LdapSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
export type SearchSetting = NonNullable<Settings['userSearch']>[number]
