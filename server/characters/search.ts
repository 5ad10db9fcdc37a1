// Prisma cannot compare `search_key(name)`, which is what the index of names holds, so these statements are SQL.
import type { Character, NamedEntity, Organization, OrganizationKind } from '@muster-auth/sdk'
import type { Db } from '../platform/database/client.ts'
import { toSearchKey } from '../platform/database/search.ts'
import { toPageSql, type PageWindow } from '../platform/page-window.ts'
import { nameKey } from '../platform/text.ts'
import type { Optional } from '../platform/validation.ts'
import { listCharacters } from './affiliations.ts'

type CharacterCriteria = Optional<{ search: string; organizationId: string }>

const MATCHING_CHARACTERS = `FROM characters
  WHERE ($1 = '' OR search_key(name) LIKE '%' || $1 || '%')
    AND ($2 = '' OR $2 IN (corporation_id, alliance_id, faction_id))`

const toParameters = async (db: Db, { search, organizationId }: CharacterCriteria) => [
  await toSearchKey(db, search),
  organizationId ?? '',
]

export async function findCharacterIds(
  db: Db,
  criteria: CharacterCriteria,
  window: PageWindow<string>,
): Promise<string[]> {
  const { sql, values } = toPageSql(window, await toParameters(db, criteria))
  return (await db.tuples<[string]>(`SELECT id ${MATCHING_CHARACTERS} ${sql}`, values)).flat()
}

export async function countCharacters(db: Db, criteria: CharacterCriteria): Promise<number> {
  const sql = `SELECT count(*)::int ${MATCHING_CHARACTERS}`
  const [[count] = [0]] = await db.tuples<[number]>(sql, await toParameters(db, criteria))
  return count
}

const HAS_NAME_SQL = 'search_key(name) = ANY(ARRAY(SELECT search_key(unnest($1::text[]))))'

const toNameKeys = (names: readonly string[]) => names.map((name) => nameKey(name).replaceAll('\0', ' '))

/** Finds the candidate for each name. A name that several have is left out, because one of them is out of date. */
function matchNames<Item extends NamedEntity>(names: readonly string[], candidates: readonly Item[]) {
  const byKey = Map.groupBy(candidates, ({ name }) => nameKey(name))
  return new Map(
    names.flatMap((name) => {
      const [item, other] = byKey.get(nameKey(name)) ?? []
      return item && !other ? [[name, item]] : []
    }),
  )
}

export async function findCharactersByNames(
  db: Db,
  names: readonly string[],
): Promise<Map<string, Character>> {
  const ids = await db.tuples<[string]>(`SELECT id FROM characters WHERE ${HAS_NAME_SQL}`, [
    toNameKeys(names),
  ])
  return matchNames(names, await listCharacters(db, { ids: ids.flat() }))
}

export async function findOrganizationsByNames(
  db: Db,
  kind: OrganizationKind,
  names: readonly string[],
): Promise<Map<string, Organization>> {
  const sql = `SELECT id, name, ticker FROM organizations WHERE ${HAS_NAME_SQL} AND kind::text = $2`
  return matchNames(names, await db.query<Organization>(sql, [toNameKeys(names), kind]))
}
