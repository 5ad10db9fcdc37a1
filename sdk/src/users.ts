import type { LinkedIdentity } from './facts.ts'

/** A user's account. */
export interface User {
  readonly id: string
  readonly username: string
  /** The primary address, which may be a placeholder. */
  readonly email: string | null
  /** The primary number, in E.164. It is always verified. */
  readonly phone: string | null
  readonly firstName: string
  readonly lastName: string
  /** Such as `en` or `ru`. Empty if they have not chosen one. */
  readonly language: string
  readonly isActive: boolean
  readonly isStaff: boolean
  readonly isSuperuser: boolean
  /** `standard`, or `<plugin id>.<id>` of a user type. */
  readonly type: string
  /** The fields of that type, as they were stored. */
  readonly typeFields: Readonly<Record<string, unknown>>
}

/** What kind of primary address a user has. */
export type EmailStatus = 'PLACEHOLDER' | 'REAL' | 'BLANK'

/** Chooses users. All of the given conditions must hold. */
export interface UserQuery {
  readonly ids?: readonly string[]
  /** Any of these. */
  readonly emailStatus?: readonly EmailStatus[]
}

/** A new primary address for a user. */
export interface EmailChange {
  readonly userId: string
  readonly email: string | null
  /** Skip the user unless this is still their address, so that one which they have just set is not lost. */
  readonly ifStill?: string | null
}

/** The community's users. A plugin is trusted: nothing here checks who is asking. */
export interface Users {
  get(id: string): Promise<User | undefined>
  /** Oldest first. To go on, pass the id of the last as `after`. `limit` is 1,000 by default. */
  list(query?: UserQuery & { readonly after?: string | undefined; readonly limit?: number }): Promise<User[]>
  count(query?: UserQuery): Promise<number>
  /** Whether an address is in a plugin's `placeholderDomain`, whatever its case. */
  isPlaceholderEmail(email: string | null | undefined): boolean
  /**
   * Sets primary addresses, all or none, and returns the ids of the users whose address changed. A real
   * address counts as verified, and is refused if it is another user's. The old one goes to the history.
   */
  setEmails(changes: readonly EmailChange[]): Promise<string[]>
  /** The identities of some users, by user id. A user who has none is left out. */
  identities(userIds: readonly string[]): Promise<Map<string, LinkedIdentity[]>>
  /** Gives users a notification, in plain text. `kind` is in lower snake case, and clients choose an icon by it. */
  notify(
    userIds: readonly string[],
    notice: { readonly kind: string; readonly title: string; readonly message: string },
  ): Promise<void>
  /** Says that the plugin's own data about these users has changed, so that its filters are run on them again. */
  reportChange(userIds: readonly string[]): Promise<void>
}
