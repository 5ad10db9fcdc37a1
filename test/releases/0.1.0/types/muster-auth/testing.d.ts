import type { BackendContext } from '../@muster-auth/sdk.js'
import type { Character } from '../@muster-auth/sdk.js'
import { CountryCode } from 'libphonenumber-js'
import { IPv4 } from 'ipaddr.js'
import { IPv6 } from 'ipaddr.js'
import type { Plugin } from '../@muster-auth/sdk.js'
import type { Problem } from '../@muster-auth/sdk.js'
import type { ServiceUser } from '../@muster-auth/sdk.js'
import { z } from 'zod'

declare const configSchema: z.ZodObject<
  {
    allowedOrigins: z.ZodDefault<z.ZodArray<z.ZodPipe<z.ZodString, z.ZodTransform<string, string>>>>
    trustProxy: z.ZodDefault<
      z.ZodArray<
        z.ZodPipe<
          z.ZodUnion<readonly [z.ZodIPv4, z.ZodIPv6, z.ZodCIDRv4, z.ZodCIDRv6]>,
          z.ZodTransform<[IPv4 | IPv6, number], string>
        >
      >
    >
    backends: z.ZodOptional<z.ZodArray<z.ZodString>>
    extractors: z.ZodOptional<z.ZodArray<z.ZodString>>
    sessions: z.ZodPrefault<
      z.ZodObject<
        {
          lifetimeDays: z.ZodDefault<z.ZodNumber>
          store: z.ZodDefault<z.ZodString>
          sameSite: z.ZodDefault<
            z.ZodEnum<{
              lax: 'lax'
              none: 'none'
            }>
          >
          afterLogin: z.ZodOptional<z.ZodString>
          afterLogout: z.ZodOptional<z.ZodString>
        },
        z.core.$strict
      >
    >
    login: z.ZodPrefault<
      z.ZodObject<
        {
          perAccount: z.ZodPrefault<
            z.ZodObject<
              {
                attempts: z.ZodDefault<z.ZodInt>
                windowMinutes: z.ZodDefault<z.ZodNumber>
              },
              z.core.$strict
            >
          >
          perAddress: z.ZodPrefault<
            z.ZodObject<
              {
                attempts: z.ZodDefault<z.ZodInt>
                windowMinutes: z.ZodDefault<z.ZodNumber>
              },
              z.core.$strict
            >
          >
          timeoutMs: z.ZodDefault<z.ZodInt>
        },
        z.core.$strict
      >
    >
    backendSync: z.ZodPrefault<
      z.ZodObject<
        {
          maxLosses: z.ZodDefault<z.ZodInt>
          maxLossShare: z.ZodDefault<z.ZodNumber>
        },
        z.core.$strict
      >
    >
    role: z.ZodDefault<
      z.ZodEnum<{
        all: 'all'
        api: 'api'
        worker: 'worker'
      }>
    >
    shutdown: z.ZodPrefault<
      z.ZodObject<
        {
          noticeMs: z.ZodDefault<z.ZodInt>
          timeoutMs: z.ZodDefault<z.ZodInt>
        },
        z.core.$strict
      >
    >
    metrics: z.ZodPrefault<
      z.ZodObject<
        {
          token: z.ZodOptional<z.ZodString>
          public: z.ZodDefault<z.ZodBoolean>
        },
        z.core.$strict
      >
    >
    smartGroups: z.ZodPrefault<
      z.ZodObject<
        {
          sweepSchedule: z.ZodDefault<z.ZodString>
          runRetentionDays: z.ZodDefault<z.ZodNumber>
        },
        z.core.$strict
      >
    >
    brake: z.ZodPrefault<
      z.ZodObject<
        {
          users: z.ZodDefault<z.ZodInt>
          percent: z.ZodDefault<z.ZodNumber>
        },
        z.core.$strict
      >
    >
    host: z.ZodDefault<z.ZodString>
    port: z.ZodDefault<z.ZodInt>
    publicUrl: z.ZodOptional<z.ZodPipe<z.ZodURL, z.ZodTransform<string, string>>>
    logLevel: z.ZodDefault<
      z.ZodEnum<{
        debug: 'debug'
        error: 'error'
        info: 'info'
        silent: 'silent'
        warn: 'warn'
      }>
    >
    graphiql: z.ZodDefault<z.ZodBoolean>
    accounts: z.ZodPrefault<
      z.ZodObject<
        {
          loginWith: z.ZodDefault<
            z.ZodArray<
              z.ZodEnum<{
                email: 'email'
                phone: 'phone'
                username: 'username'
              }>
            >
          >
          phoneRegion: z.ZodOptional<z.ZodCustom<CountryCode, CountryCode>>
          defaultUserType: z.ZodDefault<z.ZodString>
          minPasswordLength: z.ZodDefault<z.ZodInt>
          registration: z.ZodPrefault<
            z.ZodObject<
              {
                open: z.ZodDefault<z.ZodBoolean>
                required: z.ZodDefault<
                  z.ZodArray<
                    z.ZodEnum<{
                      email: 'email'
                      firstName: 'firstName'
                      lastName: 'lastName'
                      passwordConfirmation: 'passwordConfirmation'
                      phone: 'phone'
                      username: 'username'
                    }>
                  >
                >
                activation: z.ZodOptional<z.ZodBoolean>
                userTypes: z.ZodDefault<z.ZodArray<z.ZodString>>
              },
              z.core.$strict
            >
          >
          links: z.ZodPrefault<
            z.ZodObject<
              {
                activationHours: z.ZodDefault<z.ZodNumber>
                verificationHours: z.ZodDefault<z.ZodNumber>
                resetHours: z.ZodDefault<z.ZodNumber>
                hourlyPerAccount: z.ZodDefault<z.ZodInt>
                hourlyPerAddress: z.ZodDefault<z.ZodInt>
              },
              z.core.$strict
            >
          >
        },
        z.core.$strict
      >
    >
    frontend: z.ZodPrefault<
      z.ZodObject<
        {
          url: z.ZodOptional<z.ZodURL>
          activationRoute: z.ZodDefault<z.ZodString>
          verificationRoute: z.ZodDefault<z.ZodString>
          resetRoute: z.ZodDefault<z.ZodString>
          loginRoute: z.ZodDefault<z.ZodString>
          emailsRoute: z.ZodDefault<z.ZodString>
          phonesRoute: z.ZodDefault<z.ZodString>
          charactersRoute: z.ZodDefault<z.ZodString>
        },
        z.core.$strict
      >
    >
    admins: z.ZodDefault<
      z.ZodArray<
        z.ZodObject<
          {
            username: z.ZodString
            email: z.ZodOptional<z.ZodString>
            phone: z.ZodOptional<z.ZodString>
            firstName: z.ZodOptional<z.ZodString>
            lastName: z.ZodOptional<z.ZodString>
          },
          z.core.$strict
        >
      >
    >
    managers: z.ZodDefault<
      z.ZodArray<
        z.ZodObject<
          {
            username: z.ZodString
            email: z.ZodOptional<z.ZodString>
            phone: z.ZodOptional<z.ZodString>
            firstName: z.ZodOptional<z.ZodString>
            lastName: z.ZodOptional<z.ZodString>
          },
          z.core.$strict
        >
      >
    >
    auditLog: z.ZodPrefault<
      z.ZodObject<
        {
          retentionDays: z.ZodDefault<z.ZodNumber>
          hourlyPerSource: z.ZodDefault<z.ZodInt>
          hourlyAnonymous: z.ZodDefault<z.ZodInt>
        },
        z.core.$strict
      >
    >
    plugins: z.ZodDefault<z.ZodArray<z.ZodCustom<Plugin, Plugin>>>
    disabledPlugins: z.ZodDefault<z.ZodArray<z.ZodString>>
    services: z.ZodPrefault<
      z.ZodObject<
        {
          timeoutMs: z.ZodDefault<z.ZodInt>
          validationSchedule: z.ZodDefault<z.ZodUnion<readonly [z.ZodString, z.ZodLiteral<false>]>>
          driftSchedule: z.ZodDefault<z.ZodUnion<readonly [z.ZodString, z.ZodLiteral<false>]>>
        },
        z.core.$strict
      >
    >
    limits: z.ZodPrefault<
      z.ZodObject<
        {
          bodyBytes: z.ZodDefault<z.ZodInt32>
          queryTokens: z.ZodDefault<z.ZodInt32>
          queryDepth: z.ZodDefault<z.ZodInt32>
          valueDepth: z.ZodDefault<z.ZodInt32>
          queryAliases: z.ZodDefault<z.ZodInt32>
          queryCost: z.ZodDefault<z.ZodInt32>
          pageSize: z.ZodDefault<z.ZodInt32>
          attemptsPerRequest: z.ZodDefault<z.ZodInt32>
          sockets: z.ZodDefault<z.ZodInt32>
          subscriptions: z.ZodDefault<z.ZodInt32>
          requestsPerMinute: z.ZodDefault<z.ZodInt32>
          addressRequestsPerMinute: z.ZodDefault<z.ZodInt32>
          expressionDepth: z.ZodDefault<z.ZodInt32>
          passwordLength: z.ZodDefault<z.ZodInt32>
        },
        z.core.$strict
      >
    >
    events: z.ZodPrefault<
      z.ZodObject<
        {
          retentionDays: z.ZodDefault<z.ZodNumber>
        },
        z.core.$strict
      >
    >
    notifications: z.ZodPrefault<
      z.ZodObject<
        {
          retentionDays: z.ZodDefault<z.ZodNumber>
        },
        z.core.$strict
      >
    >
    subscriptions: z.ZodPrefault<
      z.ZodObject<
        {
          stallTimeoutMs: z.ZodDefault<z.ZodInt>
        },
        z.core.$strict
      >
    >
    webhooks: z.ZodPrefault<
      z.ZodObject<
        {
          allowedOrigins: z.ZodDefault<z.ZodArray<z.ZodPipe<z.ZodURL, z.ZodTransform<string, string>>>>
          timeoutMs: z.ZodDefault<z.ZodInt>
        },
        z.core.$strict
      >
    >
    filters: z.ZodPrefault<
      z.ZodObject<
        {
          timeoutMs: z.ZodDefault<z.ZodInt>
        },
        z.core.$strict
      >
    >
  },
  z.core.$strict
>
export declare interface GraphQLAnswer<Data> {
  readonly data?: Data | null
  readonly errors?: readonly {
    readonly message: string
    readonly extensions?: Readonly<Record<string, unknown>>
  }[]
  readonly response: Response
}
export declare interface LogEntry {
  readonly level: string
  readonly msg: string
  readonly [detail: string]: unknown
}
declare type MusterConfig = z.input<typeof configSchema>
export declare type MutationPayload<Fields> = Fields & {
  readonly errors: readonly (Omit<Problem, 'field'> & {
    readonly field: string | null
  })[]
}
export declare function startServer(options?: TestServerOptions): Promise<TestServer>
export declare interface TestClient {
  fetch(target: string | URL, init?: RequestInit): Promise<Response>
  request<Data = unknown>(query: string, variables?: object): Promise<GraphQLAnswer<Data>>
  query<Data = unknown>(query: string, variables?: object): Promise<Data>
  attempt<Fields = unknown>(name: string, input?: object, selection?: string): Promise<MutationPayload<Fields>>
  mutate<Fields = unknown>(name: string, input?: object, selection?: string): Promise<MutationPayload<Fields>>
}
export declare interface TestClock {
  readonly now: () => Date
  readonly advance: (milliseconds: number) => void
}
export declare interface TestServer extends AsyncDisposable {
  readonly url: string
  readonly admin: TestClient
  readonly clock: TestClock
  readonly logs: readonly LogEntry[]
  readonly anonymous: () => TestClient
  readonly as: (username: string) => Promise<TestClient>
  readonly createUser: (fields: TestUserFields) => Promise<ServiceUser>
  readonly contextOf: (plugin: Plugin | string) => BackendContext
  readonly settled: (timeoutMs?: number) => Promise<void>
  readonly stop: () => Promise<void>
}
export declare interface TestServerOptions {
  readonly config?: MusterConfig
  readonly databaseUrl?: string | undefined
  readonly now?: Date
}
export declare interface TestUserFields {
  readonly username: string
  readonly email?: string
  readonly phone?: string
  readonly password?: string
  readonly characters?: readonly Character[]
  readonly permissions?: readonly string[]
}

export {}
