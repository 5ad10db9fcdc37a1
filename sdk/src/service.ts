import type { Awaitable } from './awaitable.ts'
import type { RedirectFlow } from './backend.ts'
import type { PluginContext } from './context.ts'
import type { Fact, NamedEntity, UserWith } from './facts.ts'

/** The user that a service account belongs to, with all facts. */
export type ServiceUser = UserWith<Fact> & {
  /** The user's email address. It is never a placeholder address. */
  readonly email: string | null
  /**
   * The user's name, built from the template for this service and the user's state, and truncated to
   * `nicknameLimit`. It is never empty.
   */
  readonly nickname: string
}

/** An account on the service, as Muster last confirmed it. */
export interface Account {
  /** The user may have been deleted. A user's id is never reused. */
  readonly userId: string
  readonly username: string
  /**
   * The service's own id for the account. Two users never have the same id. It may be null for an imported
   * account.
   */
  readonly externalId: string | null
}

/** The account that an activation created or found. */
export interface NewAccount {
  readonly username: string
  readonly externalId?: string | undefined
}

/** An account on another site that a user has proved to own. */
export interface LinkedAccount extends NewAccount {
  /**
   * Gives the account access to the service. It is called only after the server has recorded the account as
   * this user's.
   */
  join?(user: ServiceUser, context: ServiceContext): Awaitable<void>
}

/**
 * One of the user's groups, or the user's state. The id, such as `group:7` or `state:2`, stays the same after
 * a rename.
 */
export type ServiceGroup = NamedEntity & {
  /**
   * Set in `managedGroups` if no admin chose the name, as for a group that is named after a corporation. Such a
   * group must not get a role, or anything else that exists on the service, merely because the names are equal.
   */
  readonly isNameUntrusted?: boolean
}

/** The context that a service's hooks receive. */
export interface ServiceContext extends PluginContext {
  /**
   * Every group and state that Muster manages, except for those with reserved names. Do not change any other
   * group on the service, unless you created it for a group or state that is no longer in this list.
   */
  readonly managedGroups: readonly ServiceGroup[]
  /**
   * The names that admins have reserved. Do not change anything on the service that has one of these names.
   * Ignore case when you compare them.
   */
  readonly reservedNames: readonly string[]
}

/** The current state of an account on the service, for the drift check. An omitted field is not compared. */
export interface Observation {
  /**
   * The ids, from `managedGroups`, of the account's groups. Any other id stands for a leftover group that
   * `updateGroups` would remove.
   */
  readonly groupIds?: readonly string[] | undefined
  readonly nickname?: string | undefined
}

/** An account on the service that belongs to no user. */
export interface UnlinkedAccount {
  /** The service's own id for the account. */
  readonly externalId: string
  readonly username: string
  /** The managed groups that the account holds, as in an `Observation`. */
  readonly groupIds: readonly string[]
}

/**
 * The passwords of a service's imported accounts. The server keeps each hash until its account is handed over,
 * closed or given a new password, and shows it to nobody.
 */
export interface ImportedPasswords {
  /** Whether this server should go on accepting them. Ask every few seconds. */
  isNeeded(): Promise<boolean>
  /**
   * Returns the user who may log in with this name and password. `unknown` means that no account with a hash has
   * the name. `refused` means a wrong password, too many wrong passwords, or a user without access.
   */
  check(username: string, password: string): Promise<ServiceUser | 'refused' | 'unknown'>
  /**
   * Calls `save`, which stores a checked password on the service, and then syncs the account. The hash is deleted,
   * unless `save` returns `keepsHash`. If the user has set a new password since the check, `save` is not called.
   * Returns false if the account has been closed since then.
   */
  handOver(
    userId: string,
    save: () => Promise<NewAccount & { readonly keepsHash?: boolean | undefined }>,
  ): Promise<boolean>
}

/** An extra button that a user sees beside their account on the service. */
export interface ServiceAction {
  /** The id is lower-case words joined by hyphens. */
  readonly id: string
  readonly title: string
  /** Runs the action. If it returns a message, the message is shown to the user. */
  run(account: Account, context: ServiceContext): Awaitable<string | void>
}

/**
 * An external system on which users have accounts. Every hook is optional, and must be safe to repeat. A hook
 * may throw a `ServiceError`. A hook that a user is waiting for may also throw a `Refusal`, which is shown to
 * the user.
 */
export interface ServiceDefinition {
  /**
   * The id is lower-case words joined by hyphens, and is unique across the server. The service's permission
   * is `services.<id>.access`.
   */
  readonly id: string
  /** The name that users see. By default, it is derived from the id. */
  readonly title?: string | undefined
  /** The URL at which users find the service. */
  readonly url?: string | undefined
  /** The maximum length of a nickname, in code points. */
  readonly nicknameLimit?: number | undefined
  /**
   * Whether the user is shown the password that was passed to `activate`. The default is true if the service
   * has `setPassword`.
   */
  readonly hasPasswords?: boolean | undefined

  /**
   * Creates the account. The server generates the password, shows it once and never stores it.
   *
   * Throw a `Refusal` or a `ServiceError` only if nothing was created. After any other failure, or a crash,
   * this hook is called again for the same user and must return the same account. The server then deletes
   * that account, unless the user has tried to activate again.
   */
  activate?(user: ServiceUser, context: ServiceContext & { readonly password: string }): Awaitable<NewAccount>
  /** Activates an account through another site. Use it instead of `activate`. */
  readonly redirect?: {
    /** Returns the URL to send the browser to. */
    begin(flow: RedirectFlow, context: ServiceContext): Awaitable<string | URL>
    /**
     * Returns the user's account on the other site. It must not grant any access, because the server may
     * still refuse the account if it belongs to another user. Grant access in `join`.
     */
    complete(
      parameters: URLSearchParams,
      flow: RedirectFlow,
      context: ServiceContext,
    ): Awaitable<LinkedAccount>
  }
  /** Closes the account. It is retried until it returns or throws `ServiceError.gone()`. */
  deleteUser?(account: Account, context: ServiceContext): Awaitable<void>
  /**
   * Sets the account's password. With this hook, users get two actions: "reset password" for a generated
   * password, and "set password" for a password of their own. It may return the account's new username and
   * id, for example after it has registered an imported account.
   */
  setPassword?(
    account: Account,
    password: string,
    context: ServiceContext & { readonly user: ServiceUser },
  ): Awaitable<NewAccount | void>
  /**
   * Return true for an account that cannot be used until `setPassword` is called. Until then, the account is
   * neither synced nor checked.
   */
  needsPassword?(account: Account): boolean
  /**
   * Keeps the passwords of imported accounts working, for a service that can ask Muster about a login. It runs in
   * one server at a time while any account has an imported hash, and has no time limit. Return when
   * `passwords.isNeeded()` is false or `context.signal` aborts.
   */
  acceptImportedPasswords?(passwords: ImportedPasswords, context: PluginContext): Awaitable<void>

  /** Checks that the account still exists. If it does not, return false or throw `ServiceError.gone()`. */
  validateUser?(account: Account, context: ServiceContext): Awaitable<boolean>
  /** Sets the account's managed groups to exactly `groups`. The first entry is the user's state. */
  updateGroups?(account: Account, groups: readonly ServiceGroup[], context: ServiceContext): Awaitable<void>
  /**
   * Updates the groups of up to 500 accounts at once, and is called instead of `updateGroups`. It may return
   * errors for individual accounts, by user id.
   */
  updateGroupsBulk?(
    updates: readonly { readonly account: Account; readonly groups: readonly ServiceGroup[] }[],
    context: ServiceContext,
  ): Awaitable<ReadonlyMap<string, Error> | void>
  /**
   * Sets the account's nickname. If the nickname is also the login name, it may return the account's new
   * username, and the server then tells the user.
   *
   * If the rename has cost the account its password, also return `lostPassword: true`. The server then asks
   * the user for a new password, so the service needs `setPassword`. It goes on syncing and checking the
   * account. A crash can lose the result, so return it from every call until `setPassword` has been called.
   */
  syncNickname?(
    account: Account,
    nickname: string,
    context: ServiceContext,
  ): Awaitable<{ readonly username: string; readonly lostPassword?: boolean | undefined } | void>
  /**
   * Sets the nicknames of up to 500 accounts at once, and is called instead of `syncNickname`. It may return
   * an error, or what `syncNickname` returns, for individual accounts, by user id.
   */
  syncNicknamesBulk?(
    updates: readonly { readonly account: Account; readonly nickname: string }[],
    context: ServiceContext,
  ): Awaitable<ReadonlyMap<
    string,
    Error | { readonly username: string; readonly lostPassword?: boolean | undefined }
  > | void>
  /**
   * Converts a nickname to a form that the service accepts. The hooks receive the result, and the drift check
   * compares with it.
   */
  cleanNickname?(nickname: string): string
  /**
   * Reads the accounts from the service for the drift check, and must not change anything. It receives all
   * accounts at once, and returns the results by user id. Return null for an account that no longer exists,
   * and omit an account whose state is unknown.
   */
  inspect?(
    accounts: readonly Account[],
    context: ServiceContext,
  ): Awaitable<ReadonlyMap<string, Observation | null>>
  /**
   * Lists the service's accounts other than `accounts`, and must not change anything. It receives every
   * account that Muster knows, including those that are being activated or closed. Leave out bots and whatever
   * else an admin must not remove.
   */
  listUnlinked?(accounts: readonly Account[], context: ServiceContext): Awaitable<readonly UnlinkedAccount[]>
  /**
   * Removes the managed groups of an account from `listUnlinked`, or the whole account. It is called only when
   * an admin asks for it, and is not retried. The admin sees the message of any error.
   */
  removeUnlinked?(
    account: UnlinkedAccount,
    how: 'groups' | 'account',
    context: ServiceContext,
  ): Awaitable<void>
  /**
   * Forwards an in-app notification to the user. If this hook throws `ServiceError.retryAfter()`, only
   * notifications are paused.
   */
  notify?(
    account: Account,
    notice: {
      readonly title: string
      readonly message: string
      /**
       * Whether the same kind of notice goes to more than 20 people, from one cause. A service that
       * punishes mass messages should send nothing. The user still finds the notification in Muster.
       */
      readonly isBulk?: boolean | undefined
    },
    context: ServiceContext,
  ): Awaitable<void>

  /**
   * Decides who may have an account. `hasPermission` says whether the user has the service's permission. An
   * inactive user never has access.
   */
  hasAccess?(user: ServiceUser, hasPermission: boolean): boolean
  /**
   * Decides who sees the service. By default, users with access see it. A user who has an account always sees
   * it.
   */
  isVisible?(user: ServiceUser, hasAccess: boolean): boolean
  readonly actions?: readonly ServiceAction[] | undefined
}

/**
 * Declares a service. List it in the plugin's `services`.
 *
 * @example
 * const wiki = defineService({
 *   id: 'wiki',
 *   activate: async (user, context) => ({ username: user.username }),
 *   deleteUser: async (account, context) => {},
 *   updateGroups: async (account, groups, context) => {},
 * })
 */
export function defineService(service: ServiceDefinition): ServiceDefinition {
  return service
}
