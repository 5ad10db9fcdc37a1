import { z } from 'zod'
export declare interface Account {
  readonly userId: string
  readonly username: string
  readonly externalId: string | null
}
export declare type Awaitable<Value> = Value | Promise<Value>
export declare interface BackendContext extends PluginContext {
  readonly request: RequestDetails | null
  readonly verifyPassword: (hash: string | undefined, password: string) => Promise<boolean>
}
export declare interface BackendDefinition<Credentials extends z.ZodObject = z.ZodObject> {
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
export declare const backendSettings: (defaultName: string) => z.ZodObject<
  {
    name: z.ZodDefault<z.ZodString>
    title: z.ZodOptional<z.ZodString>
    createUsers: z.ZodOptional<z.ZodBoolean>
    linkExisting: z.ZodOptional<
      z.ZodEnum<{
        email: 'email'
        username: 'username'
      }>
    >
    timeoutMs: z.ZodOptional<z.ZodInt>
  },
  z.core.$strict
>
export declare interface Caller {
  readonly userId: string
  readonly username: string
  can(permission: string): boolean
}
export declare interface Character extends NamedEntity {
  readonly corporation: Organization
  readonly alliance: Organization | null
  readonly faction: Organization | null
}
export declare interface Characters {
  list(query?: {
    readonly ids?: readonly string[]
    readonly after?: string | undefined
    readonly limit?: number
  }): Promise<Character[]>
  update(characters: readonly Character[]): Promise<void>
}
export declare interface CommandContext extends PluginContext {
  readonly print: (line: string) => Promise<void>
  readonly inform: (line: string) => void
  readonly prompt: (question: string) => Promise<string | undefined>
  readonly language: string
}
export declare interface CommandDefinition<Input extends z.ZodObject = z.ZodObject> {
  readonly name: string
  readonly description: string
  readonly input?: Input
  readonly positional?: readonly string[]
  run(input: z.output<Input>, context: CommandContext): Awaitable<void>
}
export declare function defineBackend<Credentials extends z.ZodObject>(
  backend: BackendDefinition<Credentials>,
): BackendDefinition<Credentials>
export declare function defineCommand<Input extends z.ZodObject>(
  command: CommandDefinition<Input>,
): CommandDefinition<Input>
export declare function defineEvent<Data extends z.ZodObject>(event: EventDefinition<Data>): EventDefinition<Data>
export declare function defineExtractor(extractor: ExtractorDefinition): ExtractorDefinition
export declare function defineFilter<Config extends z.ZodType, Needs extends Fact = never>(
  filter: FilterDefinition<Config, Needs>,
): FilterDefinition<Config, Needs>
export declare function defineHandler<Data extends z.ZodObject>(
  handler: HandlerDefinition<Data>,
): HandlerDefinition<Data>
export declare function defineJob<Data extends z.ZodObject>(job: JobDefinition<Data>): JobDefinition<Data>
export declare function defineMenuEntry(entry: MenuEntryDefinition): MenuEntryDefinition
export declare function defineMutation<Input extends z.ZodObject, Output extends z.ZodObject>(
  mutation: MutationDefinition<Input, Output>,
): MutationDefinition<Input, Output>
export declare function definePlugin(plugin: Plugin): Plugin
export declare function defineQuery<Input extends z.ZodObject, Output extends z.ZodType>(
  query: QueryDefinition<Input, Output>,
): QueryDefinition<Input, Output>
export declare function defineRoute<const Path extends string>(
  route: RouteDefinition<RouteParams<Path>> & {
    readonly path: Path
  },
): RouteDefinition<RouteParams<Path>>
export declare function defineService(service: ServiceDefinition): ServiceDefinition
export declare function defineSessionStore(store: SessionStoreDefinition): SessionStoreDefinition
export declare function defineSubscription(subscription: SubscriptionDefinition): SubscriptionDefinition
export declare function defineUserField<Output extends z.ZodType>(
  field: UserFieldDefinition<Output>,
): UserFieldDefinition<Output>
export declare function defineUserType<Fields extends z.ZodObject>(
  type: UserTypeDefinition<Fields>,
): UserTypeDefinition<Fields>
export declare interface EmailChange {
  readonly userId: string
  readonly email: string | null
  readonly ifStill?: string | null
}
export declare type EmailStatus = 'PLACEHOLDER' | 'REAL' | 'BLANK'
export declare interface EventDefinition<Data extends z.ZodObject = z.ZodObject> {
  readonly name: string
  readonly data: Data
}
export declare interface EventRecord<Data> {
  readonly id: string
  readonly userId: string
  readonly createdAt: Date
  readonly data: Data
}
export declare const events: {
  readonly user_created: EventDefinition<
    z.ZodObject<
      {
        username: z.ZodString
      },
      z.core.$strip
    >
  >
  readonly user_deleted: EventDefinition<
    z.ZodObject<
      {
        username: z.ZodString
      },
      z.core.$strip
    >
  >
  readonly user_activated: EventDefinition<z.ZodObject<{}, z.core.$strip>>
  readonly user_deactivated: EventDefinition<z.ZodObject<{}, z.core.$strip>>
  readonly email_changed: EventDefinition<
    z.ZodObject<
      {
        oldEmail: z.ZodNullable<z.ZodString>
        newEmail: z.ZodNullable<z.ZodString>
      },
      z.core.$strip
    >
  >
  readonly characters_changed: EventDefinition<
    z.ZodObject<
      {
        characterId: z.ZodString
      },
      z.core.$strip
    >
  >
  readonly main_character_changed: EventDefinition<
    z.ZodObject<
      {
        characterId: z.ZodNullable<z.ZodString>
      },
      z.core.$strip
    >
  >
  readonly state_changed: EventDefinition<
    z.ZodObject<
      {
        oldStateId: z.ZodString
        newStateId: z.ZodString
      },
      z.core.$strip
    >
  >
  readonly membership_changed: EventDefinition<
    z.ZodObject<
      {
        groupId: z.ZodString
        groupName: z.ZodString
        joined: z.ZodBoolean
        cause: z.ZodString
        reason: z.ZodString
      },
      z.core.$strip
    >
  >
}
export declare type Extracted =
  | {
      readonly token: string
    }
  | {
      readonly credentials: object
      readonly backend?: string
    }
export declare interface ExtractorDefinition {
  readonly id: string
  extract(request: RequestDetails, context: PluginContext): Awaitable<Extracted | undefined>
}
export declare type Fact = keyof Facts
export declare interface Facts {
  readonly characters: readonly Character[]
  readonly mainCharacter: Character | null
  readonly state: NamedEntity
  readonly groups: readonly NamedEntity[]
  readonly serviceAccounts: readonly ServiceAccount[]
  readonly identities: readonly LinkedIdentity[]
}
export declare interface FieldDefinition {
  readonly name: string
  readonly description: string
}
export declare interface FilterContext extends PluginContext {
  resultOf(
    filterId: string,
    userId: string,
  ): FilterResult & {
    readonly filterName: string
  }
}
export declare interface FilterDefinition<Config extends z.ZodType = z.ZodType, Needs extends Fact = Fact> {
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
export declare interface FilterResult {
  readonly check: boolean | null
  readonly message: string
}
export declare type Guard =
  | 'public'
  | {
      readonly permission?: string
      readonly backends?: readonly string[]
      readonly verifiedEmail?: boolean
      readonly verifiedPhone?: boolean
      readonly mainCharacter?: boolean
    }
export declare interface HandlerDefinition<Data extends z.ZodObject = z.ZodObject> {
  readonly id: string
  readonly event: EventDefinition<Data>
  handle(event: EventRecord<z.output<Data>>, context: PluginContext): Awaitable<void>
}
export declare interface HealthCheck {
  readonly name: string
  readonly isHealthy: boolean
  readonly message: string
}
export declare function healthCheck(
  name: string,
  probe: (signal: AbortSignal) => Awaitable<string>,
): Promise<HealthCheck>
export declare type Hook<Payload, Result = void> = (payload: Payload, context: PluginContext) => Awaitable<Result>
export declare interface Hooks {
  readonly provide_email?: Hook<
    {
      readonly user: User
    },
    string | undefined
  >
  readonly change_email?: Hook<{
    readonly userId: string
    readonly oldEmail: string | null
    readonly newEmail: string | null
  }>
  readonly before_authenticate?: Hook<LoginAttempt>
  readonly after_authenticate?: Hook<
    LoginAttempt & {
      readonly user: User | null
      readonly code: string | null
    }
  >
  readonly populate_user?: Hook<
    {
      readonly backendId: string
      readonly identity: Identity
      readonly user: User | null
    },
    Identity | undefined
  >
  readonly verify_email?: Hook<VerificationMessage>
  readonly verify_phone?: Hook<VerificationMessage>
  readonly reset_password_email?: Hook<LinkMessage>
  readonly reset_password_phone?: Hook<LinkMessage>
}
export declare interface Identity {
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
export declare interface JobDefinition<Data extends z.ZodObject = z.ZodObject> {
  readonly id: string
  readonly schedule?: string | undefined
  readonly data?: Data
  run(data: z.output<Data>, context: PluginContext): Awaitable<void>
}
export declare type Json =
  | string
  | number
  | boolean
  | null
  | readonly Json[]
  | {
      readonly [key: string]: Json
    }
export declare interface LinkedAccount extends NewAccount {
  join?(user: ServiceUser, context: ServiceContext): Awaitable<void>
}
export declare interface LinkedIdentity {
  readonly backendId: string
  readonly externalId: string
  readonly username: string
  readonly attributes: Readonly<Record<string, Json>>
}
export declare interface LinkMessage {
  readonly user: User
  readonly address: string
  readonly link: string
  readonly expiresAt: Date
}
export declare interface Logger {
  debug(message: string, details?: object): void
  info(message: string, details?: object): void
  warn(message: string, details?: object): void
  error(message: string, details?: object): void
}
export declare interface LoginAttempt {
  readonly identifier: string | undefined
  readonly backendId: string | undefined
  readonly request: RequestDetails
}
export declare const loginName: ({ caseSensitive }?: { caseSensitive?: boolean | undefined }) => z.ZodString
export declare interface MenuEntryDefinition {
  readonly id: string
  readonly title: string
  readonly to: RouteDefinition | string
  readonly guard?: Guard
  readonly order?: number
}
export declare interface Migration {
  readonly name: string
  readonly sql: string
}
export declare interface MutationDefinition<
  Input extends z.ZodObject = z.ZodObject,
  Output extends z.ZodObject = z.ZodObject,
> extends FieldDefinition {
  readonly guard: Guard
  readonly isAttempt?: boolean
  readonly input?: Input
  readonly output: Output
  resolve(input: z.output<Input>, context: RequestContext): Awaitable<z.output<Output>>
}
export declare interface NamedEntity {
  readonly id: string
  readonly name: string
}
export declare interface NewAccount {
  readonly username: string
  readonly externalId?: string | undefined
}
export declare interface Observation {
  readonly groupIds?: readonly string[] | undefined
  readonly nickname?: string | undefined
}
export declare interface Organization extends NamedEntity {
  readonly ticker: string
}
export declare type OrganizationKind = 'corporation' | 'alliance' | 'faction'
export declare interface Organizations {
  get(ids: readonly string[]): Promise<Organization[]>
  save(kind: OrganizationKind, organizations: readonly Organization[]): Promise<void>
}
export declare function parseSettings<Schema extends z.ZodType>(
  pluginId: string,
  schema: Schema,
  given: unknown,
): z.output<Schema>
export declare interface PermissionDefinition {
  readonly id: string
  readonly description: string
}
export declare interface Plugin {
  readonly id: string
  readonly title?: string
  readonly description?: string
  readonly version?: string
  readonly sdk?: string
  readonly migrations?: readonly Migration[]
  readonly permissions?: readonly PermissionDefinition[]
  readonly filters?: readonly FilterDefinition[]
  readonly services?: readonly ServiceDefinition[]
  readonly userTypes?: readonly UserTypeDefinition[]
  readonly backends?: readonly BackendDefinition[]
  readonly extractors?: readonly ExtractorDefinition[]
  readonly sessionStores?: readonly SessionStoreDefinition[]
  readonly queries?: readonly QueryDefinition[]
  readonly mutations?: readonly MutationDefinition[]
  readonly subscriptions?: readonly SubscriptionDefinition[]
  readonly userFields?: readonly UserFieldDefinition[]
  readonly commands?: readonly CommandDefinition[]
  readonly basePath?: string
  readonly routes?: readonly RouteDefinition[]
  readonly menuEntries?: readonly MenuEntryDefinition[]
  readonly translations?: Readonly<Record<string, Readonly<Record<string, string>>>>
  readonly events?: readonly EventDefinition[]
  readonly handlers?: readonly HandlerDefinition[]
  readonly hooks?: Hooks
  readonly jobs?: readonly JobDefinition[]
  readonly placeholderDomain?: string
  health?(context: PluginContext): Awaitable<readonly HealthCheck[]>
  stop?(context: PluginContext): Awaitable<void>
}
export declare interface PluginContext {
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
export declare interface Problem {
  readonly field?: string | undefined
  readonly code: string
  readonly message: string
}
export declare interface QueryDefinition<
  Input extends z.ZodObject = z.ZodObject,
  Output extends z.ZodType = z.ZodType,
> extends FieldDefinition {
  readonly guard: Guard
  readonly input?: Input
  readonly output: Output
  resolve(input: z.output<Input>, context: RequestContext): Awaitable<z.output<Output>>
}
export declare interface RedirectFlow {
  readonly callbackUrl: string
  readonly state: string
  readonly secret: string
}
export declare const ref: Readonly<Record<RefKind, () => z.ZodType<string, string | number>>>
export declare type RefKind = 'user' | 'filter' | 'group' | 'state' | 'service' | 'corporation' | 'alliance' | 'faction'
export declare class Refusal extends Error {
  readonly problems: readonly Problem[]
  constructor(...problems: Problem[])
  static [Symbol.hasInstance](value: unknown): boolean
}
export declare interface RequestContext extends PluginContext {
  readonly caller: Caller | null
}
export declare interface RequestDetails {
  readonly address: string
  readonly headers: Headers
}
export declare interface RouteContext<Params = RouteParams<string>> extends RequestContext {
  readonly params: Params
  readonly language: string
}
export declare interface RouteDefinition<Params = RouteParams<string>> {
  readonly name: string
  readonly path: string
  readonly methods?: readonly RouteMethod[]
  readonly guard?: Guard
  handle(request: Request, context: RouteContext<Params>): Awaitable<Response>
}
export declare type RouteMethod = 'GET' | 'POST' | 'PUT' | 'PATCH' | 'DELETE'
export declare type RouteParams<Path extends string, Found extends string = never> = string extends Path
  ? Readonly<Record<string, string>>
  : Path extends `${string}/${':' | '*'}${infer Tail}`
    ? Tail extends `${infer Name}/${infer Rest}`
      ? RouteParams<`/${Rest}`, Found | Name>
      : RouteParams<'', Found | Tail>
    : {
        readonly [Name in Found]: string
      }
export declare const SDK_VERSION: string
export declare interface Secrets {
  seal(text: string): string
  open(sealed: string): string | undefined
}
export declare interface ServiceAccount {
  readonly serviceId: string
  readonly username: string
}
export declare interface ServiceAction {
  readonly id: string
  readonly title: string
  run(account: Account, context: ServiceContext): Awaitable<string | void>
}
export declare interface ServiceContext extends PluginContext {
  readonly managedGroups: readonly ServiceGroup[]
  readonly reservedNames: readonly string[]
}
export declare interface ServiceDefinition {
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
export declare class ServiceError extends Error {
  readonly kind: 'retry-after' | 'permanent' | 'gone'
  readonly milliseconds: number
  private constructor()
  static retryAfter(milliseconds: number, message?: string): ServiceError
  static permanent(message: string): ServiceError
  static gone(message?: string): ServiceError
  static [Symbol.hasInstance](value: unknown): value is ServiceError
}
export declare type ServiceGroup = NamedEntity
export declare type ServiceUser = UserWith<Fact> & {
  readonly email: string | null
  readonly nickname: string
}
export declare interface Session {
  readonly id: string
  readonly userId: string
  readonly backend: string
  readonly generation: number
  readonly createdAt: Date
  readonly expiresAt: Date
  readonly address: string
  readonly userAgent: string
}
export declare interface SessionStoreDefinition {
  readonly id: string
  save(session: Session, context: PluginContext): Awaitable<void>
  get(id: string, context: PluginContext): Awaitable<Session | undefined>
  list(userId: string, context: PluginContext): Awaitable<readonly Session[]>
  delete(id: string, context: PluginContext): Awaitable<void>
}
export declare type Sql = <Row extends object = Record<string, unknown>>(
  text: TemplateStringsArray,
  ...values: unknown[]
) => Promise<Row[]>
export declare interface SubscriptionDefinition extends FieldDefinition {
  readonly event: EventDefinition
  readonly guard?: Guard
}
export declare interface User {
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
export declare interface UserFieldDefinition<Output extends z.ZodType = z.ZodType> extends FieldDefinition {
  readonly guard?: Guard
  readonly output: Output
  resolve(userIds: readonly string[], context: RequestContext): Awaitable<ReadonlyMap<string, z.output<Output>>>
}
export declare interface UserQuery {
  readonly ids?: readonly string[]
  readonly emailStatus?: readonly EmailStatus[]
}
export declare interface Users {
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
export declare interface UserTypeDefinition<Fields extends z.ZodObject = z.ZodObject> {
  readonly id: string
  readonly name: string
  readonly description: string
  readonly fields: Fields
  readonly loginField?: string
  displayName?(user: User, fields: z.output<Fields>): string
  realName?(user: User, fields: z.output<Fields>): string
}
export declare type UserWith<Needs extends Fact> = {
  readonly id: string
  readonly username: string
  readonly isActive: boolean
} & Pick<Facts, Needs>
export declare interface VerificationMessage extends LinkMessage {
  readonly activates: boolean
}

export { z }

export {}
