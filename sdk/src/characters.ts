import type { Character, Organization } from './facts.ts'

/** The characters that the server knows, including characters without an owner. */
export interface Characters {
  /**
   * Lists characters, sorted by id as text. For the next page, pass the id of the last character as `after`.
   * The default `limit` is 1,000.
   */
  list(query?: {
    readonly ids?: readonly string[] | undefined
    /** Selects the characters that are in this corporation, alliance or faction. */
    readonly organizationId?: string | undefined
    readonly after?: string | undefined
    readonly limit?: number | undefined
  }): Promise<Character[]>
  /**
   * Returns characters by the given spelling of their name. Case and Unicode form make no difference. A name that no
   * character has, or that several have, is omitted.
   */
  findByNames(names: readonly string[]): Promise<Map<string, Character>>
  /** Returns the id of each character's owner, by character id. A character without an owner is omitted. */
  owners(characterIds: readonly string[]): Promise<Map<string, string>>
  /**
   * Lists the characters that users have taken off their own accounts, with or without approval. It selects those that
   * have one of the `ids`, or were removed by one of the users. A character is omitted once it has returned to that
   * user, or has been proved from another EVE account, as after a sale.
   */
  listRemoved(query: {
    readonly ids?: readonly string[] | undefined
    readonly userIds?: readonly string[] | undefined
  }): Promise<
    { readonly id: string; readonly name: string; readonly userId: string; readonly removedAt: Date }[]
  >
  /**
   * Saves names and affiliations in one transaction, and moves the owners to the states that they now qualify
   * for. Only differences are written, and unknown characters are skipped.
   *
   * If too many users would change state, the moves are held until an admin reviews them. Pass a whole
   * refresh in one call, so that the server sees its full size.
   */
  update(characters: readonly Character[]): Promise<void>
  /**
   * Reports the owner hash that EVE now gives for a character. If its user has proved it under another hash, it has
   * been sold: it leaves the account at once, and the user is told. The brake does not hold this, so call it from a loss.
   */
  releaseIfSold(characterId: string, ownerHash: string): Promise<void>
}

/** The kinds of organization in EVE. */
export type OrganizationKind = 'corporation' | 'alliance' | 'faction'

/** The corporations, alliances and factions that the server knows. */
export interface Organizations {
  /** Returns the organizations with these ids. Unknown ids are skipped. */
  get(ids: readonly string[]): Promise<Organization[]>
  /** Like `get`, but returns them by id, as `users.getMany` does. */
  getMany(ids: readonly string[]): Promise<Map<string, Organization>>
  /** Like `characters.findByNames`, for the organizations of one kind. */
  findByNames(kind: OrganizationKind, names: readonly string[]): Promise<Map<string, Organization>>
  /** Adds or renames organizations, so that admins can find them by name for filters and states. */
  save(kind: OrganizationKind, organizations: readonly Organization[]): Promise<void>
}
