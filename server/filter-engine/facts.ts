import type {
  Character,
  Fact,
  LinkedIdentity,
  NamedEntity,
  Organization,
  ServiceAccount,
} from '@muster-auth/sdk'
import { keyList } from '../platform/database/batches.ts'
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
      : [`= ANY(${keyList('int', next)})`, [selection]]
  return db.prepared.tuples<Row>(
    select.replaceAll('$selected', () => condition),
    [...values, ...selected],
  )
}

/**
 * The largest tables are read as one text for each column, which costs PostgreSQL and the driver a fraction of what
 * rows or JSON cost. An empty value stands for null.
 */
const SEPARATOR = '\u001F'
const withoutSeparator = (column: string) => `replace(${column}, '${SEPARATOR}', ' ')`
const selectColumns = (columns: readonly string[], source: string) =>
  `SELECT ${columns.map((column) => `string_agg(${column}, '${SEPARATOR}')`).join()} FROM ${source}`
const splitColumns = (texts: readonly (string | null)[]) => texts.map((text) => text?.split(SEPARATOR) ?? [])

const USERS_SQL = selectColumns(
  [
    'id::text',
    withoutSeparator('username'),
    `CASE WHEN is_active THEN 't' ELSE '' END`,
    'state_id::text',
    `coalesce(main_character_id, '')`,
  ],
  '(SELECT * FROM users WHERE id $selected ORDER BY id) selected',
)
const CHARACTERS_SQL = selectColumns(
  [
    'owner_id::text',
    'id',
    withoutSeparator('name'),
    'corporation_id',
    `coalesce(alliance_id, '')`,
    `coalesce(faction_id, '')`,
  ],
  'characters WHERE owner_id $selected',
)
const MAINS_SQL = `${CHARACTERS_SQL} AND id = (SELECT main_character_id FROM users WHERE id = owner_id)`
const MEMBERSHIPS_SQL =
  'SELECT array_to_json(array_agg(user_id)), array_to_json(array_agg(group_id)) FROM memberships WHERE user_id $selected'
const SERVICE_ACCOUNTS_SQL = `
  SELECT json_agg(json_build_array(user_id, json_build_object('serviceId', service_id, 'username', username)))
  FROM service_accounts WHERE user_id $selected AND phase = 'active'`
const IDENTITIES_SQL = `
  SELECT json_agg(json_build_array(user_id, json_build_object(
    'backendId', backend_id, 'externalId', external_id, 'username', username, 'attributes', attributes)))
  FROM identities WHERE user_id $selected`

type Texts = (string | null)[]
type FactRow = [
  memberIds: number[] | null,
  groupIds: number[] | null,
  serviceAccounts: [userId: number, ServiceAccount][] | null,
  identities: [userId: number, LinkedIdentity][] | null,
  ...usersAndCharacters: Texts,
]

const USER_COLUMN_COUNT = 5

function buildFactsSql(needs: ReadonlySet<Fact>): string {
  const select = (isNeeded: boolean, sql: string) => (isNeeded ? sql : `${sql} AND false`)
  const parts = [
    select(needs.has('groups'), MEMBERSHIPS_SQL),
    select(needs.has('serviceAccounts'), SERVICE_ACCOUNTS_SQL),
    select(needs.has('identities'), IDENTITIES_SQL),
    USERS_SQL,
    needs.has('characters') ? CHARACTERS_SQL : select(needs.has('mainCharacter'), MAINS_SQL),
  ]
  return `SELECT * FROM ${parts.map((part, index) => `(${part}) part${index}`).join(', ')}`
}

/** Loads facts with one statement, however many users are asked for. */
export class FactLoader {
  readonly #db: Db
  readonly #catalogue: FilterCatalogue
  readonly #sql: string
  /** An organization is shared by all its characters, and gets its name once the batch that first has it is read. */
  readonly #organizations = new Map<string, Organization>()
  readonly #unnamedIds = new Set<string>()

  constructor(db: Db, catalogue: FilterCatalogue, needs: Iterable<Fact>) {
    this.#db = db
    this.#catalogue = catalogue
    this.#sql = buildFactsSql(new Set(needs))
  }

  async load(selection: UserSelection): Promise<UserFacts[]> {
    const [row] = await queryForUsers<FactRow>(this.#db, selection, this.#sql)
    if (!row) return []
    const [memberIds, groupIds, serviceAccounts, identities, ...texts] = row
    const users = this.#createUsers(texts.slice(0, USER_COLUMN_COUNT))
    this.#addCharacters(users, texts.slice(USER_COLUMN_COUNT))
    // A group or state that was created after the catalogue was loaded gets an empty name.
    groupIds?.forEach((id, index) => {
      users
        .get(Number(memberIds?.[index]))
        ?.groups.push(this.#catalogue.groups.get(id) ?? { id: String(id), name: '' })
    })
    for (const [userId, account] of serviceAccounts ?? []) users.get(userId)?.serviceAccounts.push(account)
    for (const [userId, identity] of identities ?? []) users.get(userId)?.identities.push(identity)
    await this.#nameOrganizations()
    return [...users.values()]
  }

  #createUsers(texts: Texts): Map<number, UserFacts> {
    const [ids = [], usernames = [], activeMarks = [], stateIds = [], mainIds = []] = splitColumns(texts)
    const users = new Map<number, UserFacts>()
    ids.forEach((id, index) => {
      const stateId = stateIds[index] ?? ''
      users.set(Number(id), {
        id,
        username: usernames[index] ?? '',
        isActive: Boolean(activeMarks[index]),
        state: this.#catalogue.states.get(Number(stateId)) ?? { id: stateId, name: '' },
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

  #addCharacters(users: ReadonlyMap<number, UserFacts>, texts: Texts): void {
    const [ownerIds = [], ids = [], names = [], corporationIds = [], allianceIds = [], factionIds = []] =
      splitColumns(texts)
    ids.forEach((id, index) => {
      const user = users.get(Number(ownerIds[index]))
      if (!user) return
      const allianceId = allianceIds[index]
      const factionId = factionIds[index]
      const character = {
        id,
        name: names[index] ?? '',
        corporation: this.#getOrganization(corporationIds[index] ?? ''),
        alliance: allianceId ? this.#getOrganization(allianceId) : null,
        faction: factionId ? this.#getOrganization(factionId) : null,
      }
      user.characters.push(character)
      if (id === user.mainCharacterId) user.mainCharacter = character
    })
  }

  #getOrganization(id: string): Organization {
    let organization = this.#organizations.get(id)
    if (!organization) {
      this.#organizations.set(id, (organization = { id, name: id, ticker: '' }))
      this.#unnamedIds.add(id)
    }
    return organization
  }

  async #nameOrganizations(): Promise<void> {
    const ids = [...this.#unnamedIds]
    if (ids.length === 0) return
    const found = await this.#db.prepared.query<Organization>(
      `SELECT id, name, ticker FROM organizations WHERE id = ANY(${keyList('text')})`,
      [ids],
    )
    for (const organization of found) Object.assign(this.#getOrganization(organization.id), organization)
    for (const id of ids) this.#unnamedIds.delete(id)
  }
}
