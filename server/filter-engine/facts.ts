import type {
  Character,
  Fact,
  LinkedIdentity,
  NamedEntity,
  Organization,
  ServiceAccount,
} from '@muster-auth/sdk'
import { uniq } from 'es-toolkit'
import { keyList, statementsFor } from '../platform/database/batches.ts'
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
  const statements = 'from' in selection ? db.prepared : statementsFor(db, selection)
  const list = statements === db.prepared ? keyList('int', next) : `$${next}::int[]`
  const [condition, selected] =
    'from' in selection
      ? [`BETWEEN $${next} AND $${next + 1}`, [selection.from, selection.to]]
      : [`= ANY(${list})`, [selection]]
  return statements.tuples<Row>(
    select.replaceAll('$selected', () => condition),
    [...values, ...selected],
  )
}

// The large tables are read as one value for each column, which costs PostgreSQL and the driver a fraction of what rows
// cost. Numbers come as a JSON array, and texts are joined, because that is quicker than quoting each.
const SEPARATOR = '\u001F'
const jsonArray = (column: string) => `array_to_json(array_agg(${column}))`
const joined = (column: string) => `string_agg(${column}, '${SEPARATOR}')`
const joinedNames = (column: string) => joined(`replace(${column}, '${SEPARATOR}', ' ')`)
const split = (text: string | null) => text?.split(SEPARATOR) ?? []

const USERS_SQL = `
  SELECT ${jsonArray('id')}, ${jsonArray('state_id')}, ${jsonArray('is_active')}, ${joinedNames('username')},
    ${joined(`coalesce(main_character_id, '')`)}
  FROM (SELECT * FROM users WHERE id $selected ORDER BY id) selected`
const CHARACTERS_SQL = `
  SELECT ${jsonArray('owner_id')}, ${joined('id')}, ${joinedNames('name')},
    ${joined(`concat(corporation_id, ' ', alliance_id, ' ', faction_id)`)}
  FROM characters WHERE owner_id $selected`
const MAINS_SQL = `${CHARACTERS_SQL} AND id = (SELECT main_character_id FROM users WHERE id = owner_id)`
const MEMBERSHIPS_SQL = `SELECT ${jsonArray('user_id')}, ${jsonArray('group_id')} FROM memberships WHERE user_id $selected`
const SERVICE_ACCOUNTS_SQL = `
  SELECT json_agg(json_build_array(user_id, json_build_object('serviceId', service_id, 'username', username)))
  FROM service_accounts WHERE user_id $selected AND phase = 'active'`
const IDENTITIES_SQL = `
  SELECT json_agg(json_build_array(user_id, json_build_object(
    'backendId', backend_id, 'externalId', external_id, 'username', username, 'attributes', attributes)))
  FROM identities WHERE user_id $selected`

/** Each value is null if there are no rows. */
type Nullable<Values> = { [Index in keyof Values]: Values[Index] | null }
type UserColumns = Nullable<
  [ids: number[], stateIds: number[], areActive: boolean[], usernames: string, mainIds: string]
>
type CharacterColumns = Nullable<[ownerIds: number[], ids: string, names: string, affiliations: string]>
type OtherColumns = Nullable<
  [
    memberIds: number[],
    groupIds: number[],
    [userId: number, ServiceAccount][],
    [userId: number, LinkedIdentity][],
  ]
>

function buildFactsSql(needs: ReadonlySet<Fact>): string {
  const select = (isNeeded: boolean, sql: string) => (isNeeded ? sql : `${sql} AND false`)
  const parts = [
    USERS_SQL,
    needs.has('characters') ? CHARACTERS_SQL : select(needs.has('mainCharacter'), MAINS_SQL),
    select(needs.has('groups'), MEMBERSHIPS_SQL),
    select(needs.has('serviceAccounts'), SERVICE_ACCOUNTS_SQL),
    select(needs.has('identities'), IDENTITIES_SQL),
  ]
  return `SELECT * FROM ${parts.map((part, index) => `(${part}) part${index}`).join(', ')}`
}

type Affiliation = Pick<Character, 'corporation' | 'alliance' | 'faction'>
type UsersById = ReadonlyMap<number | undefined, UserFacts>

/** Loads facts with one statement, however many users are asked for. */
export class FactLoader {
  readonly #db: Db
  readonly #catalogue: FilterCatalogue
  readonly #sql: string
  /** By the ids of the corporation, the alliance and the faction, with spaces between them. */
  readonly #affiliations = new Map<string, Affiliation>()

  constructor(db: Db, catalogue: FilterCatalogue, needs: Iterable<Fact>) {
    this.#db = db
    this.#catalogue = catalogue
    this.#sql = buildFactsSql(new Set(needs))
  }

  async load(selection: UserSelection): Promise<UserFacts[]> {
    const [row] = await queryForUsers<[...UserColumns, ...CharacterColumns, ...OtherColumns]>(
      this.#db,
      selection,
      this.#sql,
    )
    if (!row) return []
    const [userIds, stateIds, areActive, usernames, mainIds, ownerIds, ids, names, affiliations, ...others] =
      row
    const [memberIds, groupIds, serviceAccounts, identities] = others
    const users = this.#createUsers([userIds, stateIds, areActive, usernames, mainIds])
    await this.#addCharacters(users, [ownerIds, ids, names, affiliations])
    // A group or state that was created after the catalogue was loaded gets an empty name.
    groupIds?.forEach((id, index) => {
      users
        .get(memberIds?.[index])
        ?.groups.push(this.#catalogue.groups.get(id) ?? { id: String(id), name: '' })
    })
    for (const [userId, account] of serviceAccounts ?? []) users.get(userId)?.serviceAccounts.push(account)
    for (const [userId, identity] of identities ?? []) users.get(userId)?.identities.push(identity)
    return [...users.values()]
  }

  #createUsers([ids, stateIds, areActive, joinedUsernames, joinedMainIds]: UserColumns): UsersById {
    const [usernames, mainIds] = [split(joinedUsernames), split(joinedMainIds)]
    const users = new Map<number, UserFacts>()
    ids?.forEach((id, index) => {
      const stateId = stateIds?.[index] ?? -1
      users.set(id, {
        id: String(id),
        username: usernames[index] ?? '',
        isActive: areActive?.[index] ?? false,
        state: this.#catalogue.states.get(stateId) ?? { id: String(stateId), name: '' },
        mainCharacterId: mainIds[index] || null,
        mainCharacter: null,
        characters: [],
        groups: [],
        serviceAccounts: [],
        identities: [],
      })
    })
    return users
  }

  async #addCharacters(
    users: UsersById,
    [ownerIds, joinedIds, nameText, joinedKeys]: CharacterColumns,
  ): Promise<void> {
    const names = split(nameText)
    const affiliations = await this.#loadAffiliations(split(joinedKeys))
    split(joinedIds).forEach((id, index) => {
      const user = users.get(ownerIds?.[index])
      const affiliation = affiliations[index]
      if (!user || !affiliation) return
      const { corporation, alliance, faction } = affiliation
      const character = { id, name: names[index] ?? '', corporation, alliance, faction }
      user.characters.push(character)
      if (id === user.mainCharacterId) user.mainCharacter = character
    })
  }

  async #loadAffiliations(keys: readonly string[]): Promise<(Affiliation | undefined)[]> {
    const known = keys.map((key) => this.#affiliations.get(key))
    if (!known.includes(undefined)) return known

    const missing = uniq(keys.filter((_, index) => !known[index]))
    const found = await this.#db.prepared.query<Organization>(
      `SELECT id, name, ticker FROM organizations WHERE id = ANY(${keyList('text')})`,
      [missing.flatMap((key) => key.split(' '))],
    )
    const organizations = new Map(found.map((organization) => [organization.id, organization]))
    const get = (id = '') => organizations.get(id) ?? { id, name: id, ticker: '' }
    for (const key of missing) {
      const [corporationId, allianceId, factionId] = key.split(' ')
      this.#affiliations.set(key, {
        corporation: get(corporationId),
        alliance: allianceId ? get(allianceId) : null,
        faction: factionId ? get(factionId) : null,
      })
    }
    return keys.map((key) => this.#affiliations.get(key))
  }
}
