import { z } from 'zod'
declare interface Account {
  readonly userId: string
  readonly username: string
  readonly externalId: string | null
}
declare type Awaitable<Value> = Value | Promise<Value>
export declare interface BackendCheck<Credentials = Record<string, unknown>> extends CheckOptions {
  readonly credentials?: Credentials
  readonly wrongCredentials?: readonly Credentials[]
  authorize?(url: string): Awaitable<string | URL>
  outage?(): unknown
}
declare interface BackendContext extends PluginContext {
  readonly request: RequestDetails | null
  readonly verifyPassword: (hash: string | undefined, password: string) => Promise<boolean>
}
declare interface BackendDefinition<Credentials extends z.ZodObject = z.ZodObject> {
  readonly id: string
  readonly title?: string | undefined
  readonly credentials?: Credentials
  authenticate?(credentials: z.output<Credentials>, context: BackendContext): Awaitable<Identity | null>
  readonly redirect?: {
    begin(flow: RedirectFlow, context: BackendContext): Awaitable<string | URL>
    complete(parameters: URLSearchParams, flow: RedirectFlow, context: BackendContext): Awaitable<Identity | null>
  }
  getUser?(identity: LinkedIdentity, context: BackendContext): Awaitable<Identity | null>
  findUser?(username: string, context: BackendContext): Awaitable<Identity | null>
  afterLogin?(
    login: {
      user: User
      identity: Identity
      isNew: boolean
    },
    context: BackendContext,
  ): Awaitable<void>
  afterRefusal?(identity: Identity, context: BackendContext): Awaitable<void>
  readonly linkExisting?: 'username' | 'email' | undefined
  readonly createUsers?: boolean | undefined
  readonly updateUsers?: boolean | undefined
  readonly permitEmptyPassword?: boolean | undefined
  readonly provesCharacters?: boolean | undefined
  readonly adoptsGroups?: readonly string[] | undefined
  managesGroup?(name: string): boolean
  readonly syncSchedule?: string | undefined
  readonly timeoutMs?: number | undefined
}
export declare function buildCharacter(given?: CharacterFields): Character
export declare function buildContext<Given extends object = object>(
  given?: Given & Partial<TestContext>,
): TestContext & Given
export declare function buildUser(given?: Partial<ServiceUser>): ServiceUser
declare interface Caller {
  readonly userId: string
  readonly username: string
  can(permission: string): boolean
}
declare interface Character extends NamedEntity {
  readonly corporation: Organization
  readonly alliance: Organization | null
  readonly faction: Organization | null
}
export declare interface CharacterFields {
  readonly id?: string
  readonly name?: string
  readonly corporation?: Partial<Organization>
  readonly alliance?: Partial<Organization> | null
  readonly faction?: Partial<Organization> | null
}
declare interface Characters {
  list(query?: {
    readonly ids?: readonly string[]
    readonly after?: string | undefined
    readonly limit?: number
  }): Promise<Character[]>
  update(characters: readonly Character[]): Promise<void>
}
export declare function checkBackend<Credentials extends z.ZodObject>(
  backend: BackendDefinition<Credentials>,
  options: BackendCheck<z.input<Credentials>>,
): Promise<void>
export declare function checkFilter<Config extends z.ZodType>(
  filter: FilterDefinition<Config>,
  options: FilterCheck<z.input<Config>>,
): Promise<void>
export declare interface CheckOptions {
  readonly context?: Partial<TestContext>
  readonly timeoutMs?: number
}
export declare function checkService(service: ServiceDefinition, options?: ServiceCheck): Promise<void>
export declare class ConformanceError extends Error {
  readonly name: string
  readonly violations: readonly Violation[]
  constructor(subject: string, violations: readonly Violation[], options?: ErrorOptions)
}
declare interface EmailChange {
  readonly userId: string
  readonly email: string | null
  readonly ifStill?: string | null
}
declare type EmailStatus = 'PLACEHOLDER' | 'REAL' | 'BLANK'
declare interface EventDefinition<Data extends z.ZodObject = z.ZodObject> {
  readonly name: string
  readonly data: Data
}
declare type Fact = keyof Facts
declare interface Facts {
  readonly characters: readonly Character[]
  readonly mainCharacter: Character | null
  readonly state: NamedEntity
  readonly groups: readonly NamedEntity[]
  readonly serviceAccounts: readonly ServiceAccount[]
  readonly identities: readonly LinkedIdentity[]
}
export declare interface FilterCheck<Config = unknown> extends CheckOptions {
  readonly config: Config
  readonly users?: readonly UserWith<Fact>[]
}
declare interface FilterContext extends PluginContext {
  resultOf(
    filterId: string,
    userId: string,
  ): FilterResult & {
    readonly filterName: string
  }
}
declare interface FilterDefinition<Config extends z.ZodType = z.ZodType, Needs extends Fact = Fact> {
  readonly id: string
  readonly name: string
  readonly description: string
  readonly config: Config
  readonly needs: readonly Needs[]
  auditFilter(
    users: readonly UserWith<Needs>[],
    config: z.output<Config>,
    context: FilterContext,
  ): Awaitable<ReadonlyMap<string, FilterResult>>
  processFilter?(user: UserWith<Needs>, config: z.output<Config>, context: FilterContext): Awaitable<FilterResult>
}
declare interface FilterResult {
  readonly check: boolean | null
  readonly message: string
}
declare type Guard =
  | 'public'
  | {
      readonly permission?: string
      readonly backends?: readonly string[]
      readonly verifiedEmail?: boolean
      readonly verifiedPhone?: boolean
      readonly mainCharacter?: boolean
    }
declare interface Identity {
  readonly externalId: string
  readonly username: string
  readonly email?: string | undefined
  readonly firstName?: string | undefined
  readonly lastName?: string | undefined
  readonly language?: string | undefined
  readonly createUser?: boolean | undefined
  readonly isActive?: boolean | undefined
  readonly isStaff?: boolean | undefined
  readonly isSuperuser?: boolean | undefined
  readonly groups?: readonly string[] | undefined
  readonly attributes?: Readonly<Record<string, Json>> | undefined
  readonly character?:
    | (Character & {
        readonly ownerHash: string
      })
    | undefined
}
declare interface JobDefinition<Data extends z.ZodObject = z.ZodObject> {
  readonly id: string
  readonly schedule?: string | undefined
  readonly data?: Data
  run(data: z.output<Data>, context: PluginContext): Awaitable<void>
}
declare type Json =
  | string
  | number
  | boolean
  | null
  | readonly Json[]
  | {
      readonly [key: string]: Json
    }
declare interface LinkedAccount extends NewAccount {
  join?(user: ServiceUser, context: ServiceContext): Awaitable<void>
}
declare interface LinkedIdentity {
  readonly backendId: string
  readonly externalId: string
  readonly username: string
  readonly attributes: Readonly<Record<string, Json>>
}
declare interface Logger {
  debug(message: string, details?: object): void
  info(message: string, details?: object): void
  warn(message: string, details?: object): void
  error(message: string, details?: object): void
}
declare interface NamedEntity {
  readonly id: string
  readonly name: string
}
declare interface NewAccount {
  readonly username: string
  readonly externalId?: string | undefined
}
declare interface Observation {
  readonly groupIds?: readonly string[] | undefined
  readonly nickname?: string | undefined
}
declare interface Organization extends NamedEntity {
  readonly ticker: string
}
declare type OrganizationKind = 'corporation' | 'alliance' | 'faction'
declare interface Organizations {
  get(ids: readonly string[]): Promise<Organization[]>
  save(kind: OrganizationKind, organizations: readonly Organization[]): Promise<void>
}
declare interface PluginContext {
  readonly log: Logger
  readonly now: () => Date
  readonly signal: AbortSignal
  readonly sql: Sql
  readonly secrets: Secrets
  readonly users: Users
  readonly characters: Characters
  readonly organizations: Organizations
  readonly emit: <Data extends z.ZodObject>(
    event: EventDefinition<Data>,
    userId: string,
    data: z.input<Data>,
  ) => Promise<void>
  readonly enqueue: <Data extends z.ZodObject>(job: JobDefinition<Data>, data: z.input<Data>) => Promise<void>
  readonly urlFor: <Params extends object = RouteParams<string>>(
    route: RouteDefinition<Params> | string,
    ...params: string extends keyof Params
      ? [params?: NoInfer<Params>]
      : keyof Params extends never
        ? []
        : [params: NoInfer<Params>]
  ) => string
  readonly translate: (language: string, text: string, values?: Readonly<Record<string, string | number>>) => string
  readonly transaction: <Result>(work: () => Promise<Result>) => Promise<Result>
}
declare interface RedirectFlow {
  readonly callbackUrl: string
  readonly state: string
  readonly secret: string
}
declare interface RequestContext extends PluginContext {
  readonly caller: Caller | null
}
declare interface RequestDetails {
  readonly address: string
  readonly headers: Headers
}
declare interface RouteContext<Params = RouteParams<string>> extends RequestContext {
  readonly params: Params
  readonly language: string
}
declare interface RouteDefinition<Params = RouteParams<string>> {
  readonly name: string
  readonly path: string
  readonly methods?: readonly RouteMethod[]
  readonly guard?: Guard
  handle(request: Request, context: RouteContext<Params>): Awaitable<Response>
}
declare type RouteMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
declare type RouteParams<Path extends string, Found extends string = never> = string extends Path
  ? Readonly<Record<string, string>>
  : Path extends `${string}/${':' | '*'}${infer Tail}`
    ? Tail extends `${infer Name}/${infer Rest}`
      ? RouteParams<`/${Rest}`, Found | Name>
      : RouteParams<'', Found | Tail>
    : {
        readonly [Name in Found]: string
      }
declare interface Secrets {
  seal(text: string): string
  open(sealed: string): string | undefined
}
declare interface ServiceAccount {
  readonly serviceId: string
  readonly username: string
}
declare interface ServiceAction {
  readonly id: string
  readonly title: string
  run(account: Account, context: ServiceContext): Awaitable<string | void>
}
export declare interface ServiceCheck extends CheckOptions {
  readonly users?: readonly [ServiceUser, ServiceUser]
  authorize?(url: string, user: ServiceUser): Awaitable<string | URL>
  snapshot?(): unknown
}
declare interface ServiceContext extends PluginContext {
  readonly managedGroups: readonly ServiceGroup[]
  readonly reservedNames: readonly string[]
}
declare interface ServiceDefinition {
  readonly id: string
  readonly title?: string | undefined
  readonly url?: string | undefined
  readonly nicknameLimit?: number | undefined
  readonly hasPasswords?: boolean | undefined
  activate?(
    user: ServiceUser,
    context: ServiceContext & {
      readonly password: string
    },
  ): Awaitable<NewAccount>
  readonly redirect?: {
    begin(flow: RedirectFlow, context: ServiceContext): Awaitable<string | URL>
    complete(parameters: URLSearchParams, flow: RedirectFlow, context: ServiceContext): Awaitable<LinkedAccount>
  }
  deleteUser?(account: Account, context: ServiceContext): Awaitable<void>
  setPassword?(
    account: Account,
    password: string,
    context: ServiceContext & {
      readonly user: ServiceUser
    },
  ): Awaitable<NewAccount | void>
  needsPassword?(account: Account): boolean
  validateUser?(account: Account, context: ServiceContext): Awaitable<boolean>
  updateGroups?(account: Account, groups: readonly ServiceGroup[], context: ServiceContext): Awaitable<void>
  updateGroupsBulk?(
    updates: readonly {
      readonly account: Account
      readonly groups: readonly ServiceGroup[]
    }[],
    context: ServiceContext,
  ): Awaitable<ReadonlyMap<string, Error> | void>
  syncNickname?(
    account: Account,
    nickname: string,
    context: ServiceContext,
  ): Awaitable<{
    readonly username: string
  } | void>
  syncNicknamesBulk?(
    updates: readonly {
      readonly account: Account
      readonly nickname: string
    }[],
    context: ServiceContext,
  ): Awaitable<ReadonlyMap<
    string,
    | Error
    | {
        readonly username: string
      }
  > | void>
  cleanNickname?(nickname: string): string
  inspect?(accounts: readonly Account[], context: ServiceContext): Awaitable<ReadonlyMap<string, Observation | null>>
  notify?(
    account: Account,
    notice: {
      readonly title: string
      readonly message: string
    },
    context: ServiceContext,
  ): Awaitable<void>
  hasAccess?(user: ServiceUser, hasPermission: boolean): boolean
  isVisible?(user: ServiceUser, hasAccess: boolean): boolean
  readonly actions?: readonly ServiceAction[] | undefined
}
declare type ServiceGroup = NamedEntity
declare type ServiceUser = UserWith<Fact> & {
  readonly email: string | null
  readonly nickname: string
}
declare type Sql = <Row extends object = Record<string, unknown>>(
  text: TemplateStringsArray,
  ...values: unknown[]
) => Promise<Row[]>
export declare interface TestContext extends FilterContext, ServiceContext, BackendContext, RouteContext {}
declare interface User {
  readonly id: string
  readonly username: string
  readonly email: string | null
  readonly phone: string | null
  readonly firstName: string
  readonly lastName: string
  readonly language: string
  readonly isActive: boolean
  readonly isStaff: boolean
  readonly isSuperuser: boolean
  readonly type: string
  readonly typeFields: Readonly<Record<string, unknown>>
}
declare interface UserQuery {
  readonly ids?: readonly string[]
  readonly emailStatus?: readonly EmailStatus[]
}
declare interface Users {
  get(id: string): Promise<User | undefined>
  list(
    query?: UserQuery & {
      readonly after?: string | undefined
      readonly limit?: number
    },
  ): Promise<User[]>
  count(query?: UserQuery): Promise<number>
  isPlaceholderEmail(email: string | null | undefined): boolean
  setEmails(changes: readonly EmailChange[]): Promise<string[]>
  identities(userIds: readonly string[]): Promise<Map<string, LinkedIdentity[]>>
  notify(
    userIds: readonly string[],
    notice: {
      readonly kind: string
      readonly title: string
      readonly message: string
    },
  ): Promise<void>
  reportChange(userIds: readonly string[]): Promise<void>
}
declare type UserWith<Needs extends Fact> = {
  readonly id: string
  readonly username: string
  readonly isActive: boolean
} & Pick<Facts, Needs>
export declare interface Violation {
  readonly rule: string
  readonly message: string
}

export {}
