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
    select.replaceAll('$selected', () => condition),
    [...values, ...selected],
  )
}

/** Some rows, as one array for each column. Without any rows, all the arrays are null. */
type Columns<Row extends unknown[]> = { [Index in keyof Row]: Row[Index][] | null }

type UserRow = [id: number, username: string, isActive: boolean, stateId: number, mainId: string | null]
type CharacterRow = [
  ownerId: number,
  id: string,
  name: string,
  corporationId: string,
  allianceId: string | null,
  factionId: string | null,
]
type FactColumns = [
  users: Columns<UserRow>,
  characters: Columns<CharacterRow> | null,
  memberships: Columns<[userId: number, groupId: number]> | null,
  serviceAccounts: [userId: number, ServiceAccount][] | null,
  identities: [userId: number, LinkedIdentity][] | null,
]

/** Parsing one JSON value is several times faster than having the driver parse each row. */
const selectColumns = (columns: readonly string[], source: string) =>
  `SELECT json_build_array(${columns.map((column) => `array_agg(${column})`).join()}) FROM ${source}`

const selectByUser = (fields: string, source: string) =>
  `SELECT json_agg(json_build_array(user_id, json_build_object(${fields}))) FROM ${source}`

function buildFactsSql(needs: ReadonlySet<Fact>): string {
  const onlyMains = needs.has('characters')
    ? ''
    : 'AND id = (SELECT main_character_id FROM users WHERE id = owner_id)'
  const parts = [
    selectColumns(
      ['id', 'username', 'is_active', 'state_id', 'main_character_id'],
      '(SELECT * FROM users WHERE id $selected ORDER BY id) selected',
    ),
    (needs.has('characters') || needs.has('mainCharacter')) &&
      selectColumns(
        ['owner_id', 'id', 'name', 'corporation_id', 'alliance_id', 'faction_id'],
        `characters WHERE owner_id $selected ${onlyMains}`,
      ),
    needs.has('groups') && selectColumns(['user_id', 'group_id'], 'memberships WHERE user_id $selected'),
    needs.has('serviceAccounts') &&
      selectByUser(
        `'serviceId', service_id, 'username', username`,
        `service_accounts WHERE user_id $selected AND phase = 'active'`,
      ),
    needs.has('identities') &&
      selectByUser(
        `'backendId', backend_id, 'externalId', external_id, 'username', username, 'attributes', attributes`,
        'identities WHERE user_id $selected',
      ),
  ]
  return `SELECT ${parts.map((part) => (part ? `(${part})` : 'NULL')).join(', ')}`
}

/** Loads facts with one statement, however many users are asked for. */
export class FactLoader {
  readonly #db: Db
  readonly #catalogue: FilterCatalogue
  readonly #sql: string
  readonly #organizations = new Map<string, Organization>()

  constructor(db: Db, catalogue: FilterCatalogue, needs: Iterable<Fact>) {
    this.#db = db
    this.#catalogue = catalogue
    this.#sql = buildFactsSql(new Set(needs))
  }

  async load(selection: UserSelection): Promise<UserFacts[]> {
    const [columns] = await queryForUsers<FactColumns>(this.#db, selection, this.#sql)
    if (!columns) return []
    const [userColumns, characters, memberships, serviceAccounts, identities] = columns
    const users = this.#createUsers(userColumns)
    if (characters) {
      await this.#cacheOrganizations(characters)
      this.#addCharacters(users, characters)
    }
    // A group or state that was created after the catalogue was loaded gets an empty name.
    const [memberIds, groupIds] = memberships ?? []
    groupIds?.forEach((id, row) => {
      users.get(memberIds?.[row])?.groups.push(this.#catalogue.groups.get(id) ?? { id: String(id), name: '' })
    })
    for (const [userId, account] of serviceAccounts ?? []) users.get(userId)?.serviceAccounts.push(account)
    for (const [userId, identity] of identities ?? []) users.get(userId)?.identities.push(identity)
    return [...users.values()]
  }

  #createUsers([ids, usernames, areActive, stateIds, mainIds]: Columns<UserRow>) {
    const users = new Map<number | undefined, UserFacts>()
    ids?.forEach((id, row) => {
      const stateId = stateIds?.[row] ?? -1
      users.set(id, {
        id: String(id),
        username: usernames?.[row] ?? '',
        isActive: areActive?.[row] ?? false,
        state: this.#catalogue.states.get(stateId) ?? { id: String(stateId), name: '' },
        mainCharacterId: mainIds?.[row] ?? null,
        mainCharacter: null,
        characters: [],
        groups: [],
        serviceAccounts: [],
        identities: [],
      })
    })
    return users
  }

  #addCharacters(users: ReadonlyMap<number | undefined, UserFacts>, columns: Columns<CharacterRow>): void {
    const [ownerIds, ids, names, corporationIds, allianceIds, factionIds] = columns
    ids?.forEach((id, row) => {
      const user = users.get(ownerIds?.[row])
      if (!user) return
      const allianceId = allianceIds?.[row]
      const factionId = factionIds?.[row]
      const character = {
        id,
        name: names?.[row] ?? '',
        corporation: this.#getOrganization(corporationIds?.[row] ?? ''),
        alliance: allianceId ? this.#getOrganization(allianceId) : null,
        faction: factionId ? this.#getOrganization(factionId) : null,
      }
      user.characters.push(character)
      if (id === user.mainCharacterId) user.mainCharacter = character
    })
  }

  #getOrganization(id: string): Organization {
    return this.#organizations.get(id) ?? { id, name: id, ticker: '' }
  }

  async #cacheOrganizations([, , , ...idColumns]: Columns<CharacterRow>): Promise<void> {
    const missing = idColumns.flatMap((ids) =>
      [...new Set(ids)].filter((id) => id !== null && !this.#organizations.has(id)),
    )
    if (missing.length === 0) return
    const found = await this.#db.query<Organization>(
      'SELECT id, name, ticker FROM organizations WHERE id = ANY($1)',
      [missing],
    )
    for (const organization of found) this.#organizations.set(organization.id, organization)
  }
}
