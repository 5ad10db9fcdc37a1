import { randomInt } from 'node:crypto'
import type { Character, Organization } from '../facts.ts'
import type { ServiceUser } from '../service.ts'

/**
 * The fields that `buildCharacter` accepts. An organization with only an `id` gets a name and a ticker that
 * are derived from the id.
 */
export interface CharacterFields {
  /** The default is a random id. */
  readonly id?: string | undefined
  /** By default, the name is derived from the id. */
  readonly name?: string | undefined
  /** The default is the corporation 98000000. */
  readonly corporation?: Partial<Organization> | undefined
  /** By default, the character is in no alliance. */
  readonly alliance?: Partial<Organization> | null | undefined
  /** By default, the character is in no faction. */
  readonly faction?: Partial<Organization> | null | undefined
}

/**
 * These ids fit a 32-bit column, and do not collide with a test server's users or with EVE's organizations.
 */
const randomId = () => String(randomInt(1e9, 2e9))

function buildOrganization(kind: string, defaultId: string, given: Partial<Organization>): Organization {
  const { id = defaultId, name = `${kind} ${id}`, ticker = kind === 'Faction' ? '' : id.slice(-4) } = given
  return { id, name, ticker }
}

/**
 * Builds a character, with a default for each omitted field.
 *
 * @example
 * buildCharacter({ name: 'Ada Vane', alliance: { id: '99000001' } })
 */
export function buildCharacter(given: CharacterFields = {}): Character {
  const { id = randomId(), name = `Pilot ${id}`, corporation = {}, alliance, faction } = given
  return {
    id,
    name,
    corporation: buildOrganization('Corporation', '98000000', corporation),
    alliance: alliance ? buildOrganization('Alliance', '99000000', alliance) : null,
    faction: faction ? buildOrganization('Faction', '500001', faction) : null,
  }
}

/**
 * Builds a user who has every fact, and so can be passed to any filter or service. By default, the user is an
 * active guest with a random id, and has no characters, groups, service accounts or identities. The first
 * character becomes the main character, whose name becomes the nickname.
 *
 * @example
 * buildUser({ username: 'ada', characters: [buildCharacter()], groups: [{ id: '7', name: 'Scouts' }] })
 */
export function buildUser(given: Partial<ServiceUser> = {}): ServiceUser {
  const {
    id = randomId(),
    username = `user${id}`,
    isActive = true,
    email = null,
    characters = given.mainCharacter ? [given.mainCharacter] : [],
    mainCharacter = characters[0] ?? null,
    nickname = mainCharacter?.name ?? username,
    state = { id: '1', name: 'Guest' },
    groups = [],
    serviceAccounts = [],
    identities = [],
  } = given
  const facts = { characters, mainCharacter, state, groups, serviceAccounts, identities }
  return { id, username, isActive, email, nickname, ...facts }
}
