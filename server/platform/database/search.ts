// Everything is searched by the SQL function `search_key`, which decides what counts as the same text. It and the table
// `user_search`, which lists what finds a user, are defined in the migrations named "canonical_text" and "lists".
import type { Log } from '../log.ts'
import { canonicalDomain, nameKey } from '../text.ts'
import { idOrName } from '../validation.ts'
import type { Database, Db } from './client.ts'
import type { Prisma } from './generated/client.ts'
import { lockMigrations } from './migrate.ts'

type SearchTerm = string | null | undefined

/** Prisma passes a term to LIKE without escaping its wildcards. */
export const escapeWildcards = (text: string) => text.replaceAll(/[\\%_]/g, '\\$&')

/** Returns a term in the form of `search_key`, with its wildcards escaped for LIKE. */
export async function toSearchKey(db: Db, term: SearchTerm): Promise<string> {
  const text = term?.trim()
  if (!text) return ''
  const [[key] = ['']] = await db.prepared.tuples<[string]>('SELECT search_key($1)', [
    text.replace(/\bxn--[a-z\d-]{1,59}(?=\.)/gi, canonicalDomain),
  ])
  return escapeWildcards(key)
}

type ShortTable = 'groups' | 'states' | 'filters'

/** Builds a Prisma condition for the rows whose name contains the term. An empty term matches everything. */
export async function whereNameContains(db: Db, table: ShortTable, term: SearchTerm) {
  const key = await toSearchKey(db, term)
  if (!key) return {}
  const ids = await db.tuples<[number]>(`SELECT id FROM ${table} WHERE search_key(name) LIKE $1`, [
    `%${key}%`,
  ])
  return { id: { in: ids.flat() } }
}

/** Builds the Prisma condition for a lookup by id or by name. A name in its exact spelling is the best match. */
export async function whereIdOrName(db: Db, table: ShortTable, args: Parameters<typeof idOrName>[0]) {
  const { id, name } = idOrName(args)
  if (name === undefined) return { id }
  const rows = await db.query<{ id: number; name: string }>(`SELECT id, name FROM ${table} ORDER BY id`)
  const key = nameKey(name)
  return {
    id: (rows.find((row) => row.name === name) ?? rows.find((row) => nameKey(row.name) === key))?.id ?? -1,
  }
}

/** The texts of `user_search` that only some callers may search. */
export type RestrictedSearchText = 'altText' | 'serviceText' | 'privateText'

export interface UserSearchArgs {
  /** Part of a username, or of a main's name or corporation. Anyone who may list users may see these. */
  readonly search?: SearchTerm
  /** The further texts in which the term may be. */
  readonly searchedTexts?: readonly RestrictedSearchText[]
}

/** Builds the condition on `user_search`. Returns undefined if the term is empty, and so matches everyone. */
export async function buildUserSearch(
  db: Db,
  { search, searchedTexts = [] }: UserSearchArgs,
): Promise<Prisma.UserSearchWhereInput | undefined> {
  const contains = await toSearchKey(db, search)
  if (!contains) return undefined
  // Each value has a line of its own, and a term must not match across two of them.
  if (contains.includes('\n')) return { userId: -1 }
  return { OR: ['publicText', ...searchedTexts].map((text) => ({ [text]: { contains } })) }
}

/** Updates `user_search` once after a bulk write of the tables that it is made from, and not after each statement. */
export async function withSearchUpdatedOnce(tx: Db, write: () => Promise<void>): Promise<void> {
  await tx.query('SET LOCAL muster.pause_search_updates = on')
  await write()
  await tx.query(`SET LOCAL muster.pause_search_updates = off;
    SELECT update_user_search(ARRAY(SELECT id FROM users)); ANALYZE user_search`)
}

export const MISSING_SEARCH_INDEXES =
  'Searches of users and characters have no indexes, and are slow in a large community. ' +
  'Run "CREATE EXTENSION pg_trgm" in the database as a superuser, in a schema that Muster may use, and restart Muster.'

export async function hasSearchIndexes(db: Db): Promise<boolean> {
  return (await db.query('SELECT WHERE has_search_indexes()')).length > 0
}

/** The migration creates the indexes only if it can use pg_trgm, so each start tries again. */
export async function ensureSearchIndexes(db: Database, log: Log): Promise<void> {
  if (await hasSearchIndexes(db)) return
  const [[reason] = []] = await db.transaction(async (tx) => {
    await lockMigrations(tx)
    return tx.tuples<[string | null]>('SELECT create_search_indexes()')
  })
  if (reason) log.warn({ reason }, MISSING_SEARCH_INDEXES)
}
