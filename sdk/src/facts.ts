/** A group or a state. */
export interface NamedEntity {
  readonly id: string
  readonly name: string
}

/** A corporation, alliance or faction. Its `id` is its id in EVE. */
export interface Organization extends NamedEntity {
  /** The ticker is empty for a faction. */
  readonly ticker: string
}

/** A character. Its `id` is its id in EVE. */
export interface Character extends NamedEntity {
  readonly corporation: Organization
  readonly alliance: Organization | null
  readonly faction: Organization | null
}

/** A user's account on a service. */
export interface ServiceAccount {
  readonly serviceId: string
  readonly username: string
}

/** A JSON value. */
export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json }

/** A backend's identity that is linked to a user's account, so that the user can log in with it. */
export interface LinkedIdentity {
  readonly backendId: string
  readonly externalId: string
  /** The username that the backend last reported. It may differ from the account's username. */
  readonly username: string
  readonly attributes: Readonly<Record<string, Json>>
}

/** Everything that a filter can ask to know about a user. */
export interface Facts {
  /** All of the user's characters, including the main character. */
  readonly characters: readonly Character[]
  readonly mainCharacter: Character | null
  readonly state: NamedEntity
  readonly groups: readonly NamedEntity[]
  readonly serviceAccounts: readonly ServiceAccount[]
  /** A user has at most one identity for each backend. */
  readonly identities: readonly LinkedIdentity[]
}

/** A name that can be listed in a filter's `needs`. */
export type Fact = keyof Facts

/** A user who has only the given facts. */
export type UserWith<Needs extends Fact> = {
  readonly id: string
  readonly username: string
  readonly isActive: boolean
} & Pick<Facts, Needs>
