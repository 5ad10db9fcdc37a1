// Prisma cannot compare `search_key(name)`, which is what the index of names holds, so these statements are SQL.
import type { Db } from '../platform/database/client.ts'
import { toSearchKey } from '../platform/database/search.ts'
import { toPageSql, type PageWindow } from '../platform/page-window.ts'
import type { Optional } from '../platform/validation.ts'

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
