import type {
  Character,
  Fact,
  LinkedIdentity,
  NamedEntity,
  Organization,
  ServiceAccount,
} from '@muster-auth/sdk'
import type { Db } from '../platform/database/client.ts'
import type { FilterCatalogue } from './catalogue.ts'

/** A user with the facts that filters have asked for. Facts that nobody needs stay empty. */
export interface UserFacts {
  readonly id: string
  readonly username: string
  readonly isActive: boolean
  readonly state: NamedEntity
  readonly mainCharacterId: string | null
  mainCharacter: Character | null
  characters: Character[]
  groups: NamedEntity[]
  serviceAccounts: ServiceAccount[]
  identities: LinkedIdentity[]
}

/** A list of user ids, or a range of user ids. A range is faster for many users. */
export type UserSelection = readonly number[] | { readonly from: number; readonly to: number }

/** Runs a query in which `$selected` follows a user id column and stands for the condition on that column. */
export function queryForUsers<Row extends unknown[]>(
  db: Db,
  selection: UserSelection,
  select: string,
  values: readonly unknown[] = [],
): Promise<Row[]> {
  const next = values.length + 1
  const [condition, selected] =
    'from' in selection
      ? [`BETWEEN $${next} AND $${next + 1}`, [selection.from, selection.to]]
      : [`= ANY($${next}::int[])`, [selection]]
  return db.tuples<Row>(
    select.replace('$selected', () => condition),
    [...values, ...selected],
  )
}

type CharacterRow = [
  ownerId: number,
  id: string,
  name: string,
  corporationId: string,
  allianceId: string | null,
  factionId: string | null,
]

/** Loads facts with one statement for each kind of fact, however many users are asked for. */
export class FactLoader {
  readonly #db: Db
  readonly #catalogue: FilterCatalogue
  readonly #needs: ReadonlySet<Fact>
  readonly #organizations = new Map<string, Organization>()

  constructor(db: Db, catalogue: FilterCatalogue, needs: Iterable<Fact>) {
    this.#db = db
    this.#catalogue = catalogue
    this.#needs = new Set(needs)
  }

  async load(selection: UserSelection): Promise<UserFacts[]> {
    const select = <Row extends unknown[]>(isNeeded: boolean, text: string) =>
      isNeeded ? queryForUsers<Row>(this.#db, selection, text) : Promise.resolve([])
    const needs = this.#needs
    const onlyMains = needs.has('characters')
      ? ''
      : 'AND id = (SELECT main_character_id FROM users WHERE id = owner_id)'

    const [userRows, characters, memberships, serviceAccounts, identities] = await Promise.all([
      select<[id: number, username: string, isActive: boolean, stateId: number, mainId: string | null]>(
        true,
        'SELECT id, username, is_active, state_id, main_character_id FROM users WHERE id $selected ORDER BY id',
      ),
      select<CharacterRow>(
        needs.has('characters') || needs.has('mainCharacter'),
        `SELECT owner_id, id, name, corporation_id, alliance_id, faction_id
         FROM characters WHERE owner_id $selected ${onlyMains}`,
      ),
      select<[userId: number, groupId: number]>(
        needs.has('groups'),
        'SELECT user_id, group_id FROM memberships WHERE user_id $selected',
      ),
      select<[userId: number, serviceId: string, username: string]>(
        needs.has('serviceAccounts'),
        `SELECT user_id, service_id, username FROM service_accounts WHERE user_id $selected AND phase = 'active'`,
      ),
      select<
        [
          userId: number,
          backendId: string,
          externalId: string,
          username: string,
          LinkedIdentity['attributes'],
        ]
      >(
        needs.has('identities'),
        'SELECT user_id, backend_id, external_id, username, attributes FROM identities WHERE user_id $selected',
      ),
    ])
    await this.#cacheOrganizations(characters)

    // A group or state that was created after the catalogue was loaded gets an empty name.
    const { groups, states } = this.#catalogue
    const users = new Map<number, UserFacts>()
    for (const [id, username, isActive, stateId, mainCharacterId] of userRows) {
      users.set(id, {
        id: String(id),
        username,
        isActive,
        state: states.get(stateId) ?? { id: String(stateId), name: '' },
        mainCharacterId,
        mainCharacter: null,
        characters: [],
        groups: [],
        serviceAccounts: [],
        identities: [],
      })
    }
    for (const row of characters) {
      const user = users.get(row[0])
      if (!user) continue
      const character = this.#toCharacter(row)
      user.characters.push(character)
      if (character.id === user.mainCharacterId) user.mainCharacter = character
    }
    for (const [userId, groupId] of memberships) {
      users.get(userId)?.groups.push(groups.get(groupId) ?? { id: String(groupId), name: '' })
    }
    for (const [userId, serviceId, username] of serviceAccounts) {
      users.get(userId)?.serviceAccounts.push({ serviceId, username })
    }
    for (const [userId, backendId, externalId, username, attributes] of identities) {
      users.get(userId)?.identities.push({ backendId, externalId, username, attributes })
    }
    return [...users.values()]
  }

  #toCharacter([, id, name, corporationId, allianceId, factionId]: CharacterRow): Character {
    return {
      id,
      name,
      corporation: this.#getOrganization(corporationId),
      alliance: allianceId === null ? null : this.#getOrganization(allianceId),
      faction: factionId === null ? null : this.#getOrganization(factionId),
    }
  }

  #getOrganization(id: string): Organization {
    return this.#organizations.get(id) ?? { id, name: id, ticker: '' }
  }

  async #cacheOrganizations(characters: readonly CharacterRow[]): Promise<void> {
    const missing = new Set<string>()
    const addIfMissing = (id: string | null) => id !== null && !this.#organizations.has(id) && missing.add(id)
    for (const row of characters) {
      addIfMissing(row[3])
      addIfMissing(row[4])
      addIfMissing(row[5])
    }
    if (missing.size === 0) return
    const found = await this.#db.query<Organization>(
      'SELECT id, name, ticker FROM organizations WHERE id = ANY($1)',
      [[...missing]],
    )
    for (const organization of found) this.#organizations.set(organization.id, organization)
  }
}
