import type { Character, Organization } from './facts.ts'

/** The characters that the server knows, with an owner or without. */
export interface Characters {
  /** In the order of their ids as text. To go on, pass the id of the last as `after`. `limit` is 1,000 by default. */
  list(query?: {
    readonly ids?: readonly string[]
    readonly after?: string | undefined
    readonly limit?: number
  }): Promise<Character[]>
  /**
   * Saves names and affiliations, all or none, and moves owners to the states that they are now due. Only what
   * differs is written, and an unknown character is skipped. Too many moves are held for an admin: pass a whole
   * refresh in one call, so that its size is seen.
   */
  update(characters: readonly Character[]): Promise<void>
}

/** What an organization is in EVE. */
export type OrganizationKind = 'corporation' | 'alliance' | 'faction'

/** The corporations, alliances and factions that the server knows. */
export interface Organizations {
  /** An unknown id is left out. */
  get(ids: readonly string[]): Promise<Organization[]>
  /** Adds or renames them, so that admins can find them by name for filters and states. */
  save(kind: OrganizationKind, organizations: readonly Organization[]): Promise<void>
}
