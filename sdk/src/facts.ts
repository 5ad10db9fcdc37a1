/** A group or a state. */
export interface NamedEntity {
  readonly id: string
  readonly name: string
}

/** A corporation, alliance or faction, under its EVE id. */
export interface Organization extends NamedEntity {
  /** Empty for a faction. */
  readonly ticker: string
}

/** A character, under its EVE id. */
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

/** What JSON can hold. */
export type Json = string | number | boolean | null | readonly Json[] | { readonly [key: string]: Json }

/** An identity that opens an account. */
export interface LinkedIdentity {
  readonly backendId: string
  readonly externalId: string
  /** As the backend last gave it, which need not be the account's. */
  readonly username: string
  readonly attributes: Readonly<Record<string, Json>>
}

/** Everything that a filter can ask to know about a user. */
export interface Facts {
  /** All characters, the main included. */
  readonly characters: readonly Character[]
  readonly mainCharacter: Character | null
  readonly state: NamedEntity
  readonly groups: readonly NamedEntity[]
  readonly serviceAccounts: readonly ServiceAccount[]
  /** At most one for each backend. */
  readonly identities: readonly LinkedIdentity[]
}

/** A name that can be listed in a filter's `needs`. */
export type Fact = keyof Facts

/** A user with the given facts, and no others. */
export type UserWith<Needs extends Fact> = {
  readonly id: string
  readonly username: string
  readonly isActive: boolean
} & Pick<Facts, Needs>
