import { BackendContext } from '../../@muster-auth/sdk.js'
import type { ConnectionOptions } from 'node:tls'
import { LinkedIdentity } from '../../@muster-auth/sdk.js'
import { Plugin } from '../../@muster-auth/sdk.js'
import { RequestDetails } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare type GroupQuery =
  | string
  | GroupQuery[]
  | {
      and: GroupQuery[]
    }
  | {
      or: GroupQuery[]
    }
  | {
      not: GroupQuery
    }
export declare function ldap(given: LdapSettings): Plugin
export declare interface LdapFailure {
  readonly error: unknown
  readonly during: 'authenticate' | 'populate_user' | 'sync'
  readonly username: string
}
export declare type LdapRecord = z.output<typeof recordSchema>
export declare function ldapRecordOf(identity: {
  readonly attributes?: LinkedIdentity['attributes'] | undefined
}): LdapRecord | undefined
export declare type LdapSettings = z.input<typeof settingsSchema>

declare const recordSchema: z.ZodObject<
  {
    dn: z.ZodString
    attributes: z.ZodRecord<
      z.ZodString,
      z.ZodArray<
        z.ZodUnion<
          readonly [
            z.ZodString,
            z.ZodObject<
              {
                base64: z.ZodString
              },
              z.core.$strip
            >,
          ]
        >
      >
    >
    profile: z.ZodRecord<z.ZodString, z.ZodNullable<z.ZodString>>
    groupDns: z.ZodNullable<z.ZodArray<z.ZodString>>
    groupNames: z.ZodNullable<z.ZodArray<z.ZodString>>
    servers: z.ZodNullable<z.ZodArray<z.ZodString>>
  },
  z.core.$strip
>

declare const settingsSchema: z.ZodObject<
  {
    name: z.ZodDefault<z.ZodString>
    title: z.ZodDefault<z.ZodString>
    serverUri: z.ZodUnion<
      readonly [
        z.ZodPipe<
          z.ZodUnion<readonly [z.ZodString, z.ZodArray<z.ZodString>]>,
          z.ZodTransform<string[], string | string[]>
        >,
        z.ZodCustom<
          (request: RequestDetails | null) => string | string[] | Promise<string | string[]>,
          (request: RequestDetails | null) => string | string[] | Promise<string | string[]>
        >,
      ]
    >
    startTls: z.ZodDefault<z.ZodBoolean>
    ca: z.ZodOptional<z.ZodString>
    connectionOptions: z.ZodPrefault<
      z.ZodObject<
        {
          connectTimeoutMs: z.ZodDefault<z.ZodInt>
          operationTimeoutMs: z.ZodDefault<z.ZodInt>
          poolSize: z.ZodDefault<z.ZodInt>
          pageSize: z.ZodDefault<z.ZodInt>
          tls: z.ZodDefault<z.ZodCustom<ConnectionOptions, ConnectionOptions>>
        },
        z.core.$strict
      >
    >
    timeoutMs: z.ZodOptional<z.ZodInt>
    bindDn: z.ZodDefault<z.ZodString>
    bindPassword: z.ZodDefault<z.ZodString>
    bindAsAuthenticatingUser: z.ZodDefault<z.ZodBoolean>
    refreshDnOnBind: z.ZodDefault<z.ZodBoolean>
    permitEmptyPassword: z.ZodDefault<z.ZodBoolean>
    userSearch: z.ZodOptional<
      z.ZodPreprocess<
        z.ZodArray<
          z.ZodObject<
            {
              base: z.ZodString
              scope: z.ZodDefault<
                z.ZodEnum<{
                  base: 'base'
                  one: 'one'
                  sub: 'sub'
                }>
              >
              filter: z.ZodType<string, string | undefined, z.core.$ZodTypeInternals<string, string | undefined>>
            },
            z.core.$strict
          >
        >,
        | {
            base: string
            scope?: 'base' | 'one' | 'sub' | undefined
            filter: string | undefined
          }[]
        | {
            base: string
            scope?: 'base' | 'one' | 'sub' | undefined
            filter: string | undefined
          }
      >
    >
    userDnTemplate: z.ZodOptional<z.ZodString>
    toLdapUsername: z.ZodOptional<z.ZodCustom<(username: string) => string, (username: string) => string>>
    fromLdapUsername: z.ZodOptional<z.ZodCustom<(ldapName: string) => string, (ldapName: string) => string>>
    idAttr: z.ZodOptional<z.ZodString>
    userAttrlist: z.ZodDefault<
      z.ZodArray<
        z.ZodUnion<
          readonly [
            z.ZodEnum<{
              '*': '*'
              '+': '+'
            }>,
            z.ZodString,
          ]
        >
      >
    >
    binaryAttrs: z.ZodDefault<z.ZodArray<z.ZodString>>
    userAttrMap: z.ZodDefault<
      z.ZodObject<
        {
          username: z.ZodOptional<z.ZodString>
          email: z.ZodOptional<z.ZodString>
          firstName: z.ZodOptional<z.ZodString>
          lastName: z.ZodOptional<z.ZodString>
          language: z.ZodOptional<z.ZodString>
          profile: z.ZodOptional<z.ZodRecord<z.ZodString, z.ZodString>>
        },
        z.core.$strict
      >
    >
    alwaysUpdateUser: z.ZodDefault<z.ZodBoolean>
    noNewUsers: z.ZodDefault<z.ZodBoolean>
    linkExisting: z.ZodOptional<
      z.ZodEnum<{
        email: 'email'
        username: 'username'
      }>
    >
    syncSchedule: z.ZodOptional<z.ZodString>
    groupSearch: z.ZodOptional<
      z.ZodPreprocess<
        z.ZodArray<
          z.ZodObject<
            {
              base: z.ZodString
              scope: z.ZodDefault<
                z.ZodEnum<{
                  base: 'base'
                  one: 'one'
                  sub: 'sub'
                }>
              >
              filter: z.ZodType<string, string | undefined, z.core.$ZodTypeInternals<string, string | undefined>>
            },
            z.core.$strict
          >
        >,
        | {
            base: string
            scope?: 'base' | 'one' | 'sub' | undefined
            filter: string | undefined
          }[]
        | {
            base: string
            scope?: 'base' | 'one' | 'sub' | undefined
            filter: string | undefined
          }
      >
    >
    groupType: z.ZodOptional<
      z.ZodEnum<{
        activeDirectory: 'activeDirectory'
        groupOfNames: 'groupOfNames'
        groupOfUniqueNames: 'groupOfUniqueNames'
        nestedActiveDirectory: 'nestedActiveDirectory'
        nestedGroupOfNames: 'nestedGroupOfNames'
        nestedGroupOfUniqueNames: 'nestedGroupOfUniqueNames'
        nestedOrganizationalRole: 'nestedOrganizationalRole'
        organizationalRole: 'organizationalRole'
        posix: 'posix'
      }>
    >
    groupNameAttr: z.ZodDefault<z.ZodString>
    groupMemberAttr: z.ZodOptional<z.ZodString>
    requireGroup: z.ZodOptional<z.ZodType<GroupQuery, GroupQuery, z.core.$ZodTypeInternals<GroupQuery, GroupQuery>>>
    denyGroup: z.ZodOptional<z.ZodType<GroupQuery, GroupQuery, z.core.$ZodTypeInternals<GroupQuery, GroupQuery>>>
    userFlagsByGroup: z.ZodDefault<
      z.ZodObject<
        {
          isActive: z.ZodOptional<z.ZodType<GroupQuery, GroupQuery, z.core.$ZodTypeInternals<GroupQuery, GroupQuery>>>
          isStaff: z.ZodOptional<z.ZodType<GroupQuery, GroupQuery, z.core.$ZodTypeInternals<GroupQuery, GroupQuery>>>
          isSuperuser: z.ZodOptional<
            z.ZodType<GroupQuery, GroupQuery, z.core.$ZodTypeInternals<GroupQuery, GroupQuery>>
          >
        },
        z.core.$strict
      >
    >
    mirrorGroups: z.ZodDefault<z.ZodUnion<readonly [z.ZodBoolean, z.ZodArray<z.ZodString>]>>
    mirrorGroupsExcept: z.ZodOptional<z.ZodArray<z.ZodString>>
    adoptsGroups: z.ZodDefault<z.ZodArray<z.ZodString>>
    hooks: z.ZodDefault<
      z.ZodObject<
        {
          ldap_error: z.ZodOptional<
            z.ZodCustom<
              (failure: LdapFailure, context: BackendContext) => unknown,
              (failure: LdapFailure, context: BackendContext) => unknown
            >
          >
        },
        z.core.$strict
      >
    >
  },
  z.core.$strict
>

export {}
