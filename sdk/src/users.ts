import type { Fact, LinkedIdentity, UserWith } from './facts.ts'

/** A user's account. */
export interface User {
  readonly id: string
  readonly username: string
  /** The primary email address, which may be a placeholder. */
  readonly email: string | null
  /** The primary phone number, in E.164 format. It is always verified. */
  readonly phone: string | null
  readonly firstName: string
  readonly lastName: string
  /** The user's language, such as `en` or `ru`. It is empty if the user has not chosen a language. */
  readonly language: string
  readonly isActive: boolean
  readonly isStaff: boolean
  readonly isSuperuser: boolean
  /** The user's type, which is `standard` or the `<plugin id>.<id>` of a plugin's user type. */
  readonly type: string
  /** The fields of the user's type, as they were stored. */
  readonly typeFields: Readonly<Record<string, unknown>>
}

/** The kind of primary email address that a user has. */
export type EmailStatus = 'PLACEHOLDER' | 'REAL' | 'BLANK'

/** Selects the users who meet all of the given conditions. */
export interface UserQuery {
  readonly ids?: readonly string[] | undefined
  /** Selects the members of a group. */
  readonly groupId?: string | undefined
  readonly stateId?: string | undefined
  /** Selects the active users who hold a permission, which includes the superusers. */
  readonly permission?: string | undefined
  /** Selects users who have any of these statuses. */
  readonly emailStatus?: readonly EmailStatus[] | undefined
}

/** A new primary email address for a user. */
export interface EmailChange {
  readonly userId: string
  readonly email: string | null
  /**
   * If this is given, the user is skipped unless it is still their address. Use it to avoid overwriting an
   * address that the user has just set.
   */
  readonly ifStill?: string | null | undefined
}

/** The community's users. Plugins are trusted, so these functions do not check the caller's permissions. */
export interface Users {
  get(id: string): Promise<User | undefined>
  /** Returns users by id. Here and below, a user who does not exist is omitted. */
  getMany(ids: readonly string[]): Promise<Map<string, User>>
  /** Returns users by the given spelling of their username. Case and Unicode form make no difference. */
  findByNames(usernames: readonly string[]): Promise<Map<string, User>>
  /** Returns the facts that a filter with these `needs` would get, by user id. */
  facts<Needs extends Fact>(
    ids: readonly string[],
    needs: readonly Needs[],
  ): Promise<Map<string, UserWith<Needs>>>
  /** Returns the permissions in effect, by user id. A superuser has all of them, and an inactive user has none. */
  permissions(ids: readonly string[]): Promise<Map<string, ReadonlySet<string>>>
  /**
   * Lists users, oldest first. For the next page, pass the id of the last user as `after`. The default
   * `limit` is 1,000.
   */
  list(
    query?: UserQuery & { readonly after?: string | undefined; readonly limit?: number | undefined },
  ): Promise<User[]>
  count(query?: UserQuery): Promise<number>
  /** Returns whether an email address is in any plugin's `placeholderDomain`, ignoring case. */
  isPlaceholderEmail(email: string | null | undefined): boolean
  /**
   * Sets primary email addresses in one transaction, and returns the ids of the users whose address changed.
   * A real address is treated as verified, and is refused if it belongs to another user. The old address is
   * added to the history. In the request of a logged-in caller, giving or replacing a real address is refused
   * unless `filterEditable` returns the user.
   */
  setEmails(changes: readonly EmailChange[]): Promise<string[]>
  /**
   * Returns those of the users whom the logged-in caller of this request has authority over. Without such a caller,
   * it returns them all.
   */
  filterEditable(userIds: readonly string[]): Promise<string[]>
  /**
   * Returns a user's primary email address if it is verified. A placeholder is not, and neither is an address that
   * several imported users share.
   */
  getVerifiedEmail(id: string): Promise<string | undefined>
  /** Returns the identities of the given users, by user id. A user without identities is omitted. */
  identities(userIds: readonly string[]): Promise<Map<string, LinkedIdentity[]>>
  /**
   * Sends users a notification in plain text. `kind` is in lower snake case, and clients use it to choose an
   * icon.
   */
  notify(
    userIds: readonly string[],
    notice: { readonly kind: string; readonly title: string; readonly message: string },
  ): Promise<void>
  /**
   * Reports that the plugin's own data about these users has changed, so that the server runs the plugin's
   * filters on them again.
   */
  reportChange(userIds: readonly string[]): Promise<void>
}
