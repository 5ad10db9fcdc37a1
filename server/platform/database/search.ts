// Users and characters are searched by the SQL function `search_key`, which decides what counts as the same text. It
// and the table `user_search`, which lists what finds a user, are defined in the migration named "search".
import type { Log } from '../log.ts'
import type { Database, Db } from './client.ts'
import type { Prisma } from './generated/client.ts'
import { lockMigrations } from './migrate.ts'

type SearchTerm = string | null | undefined

/** Prisma passes a term to LIKE without escaping its wildcards. */
const escapeWildcards = (text: string) => text.replaceAll(/[\\%_]/g, '\\$&')

/**
 * Builds a Prisma condition for text that contains the term, ignoring case. An empty term matches everything. The
 * condition uses no index, so it is for short lists.
 */
export const containsText = (term: SearchTerm) =>
  ({ contains: escapeWildcards((term ?? '').trim()), mode: 'insensitive' }) as const

/** Returns a term in the form of `search_key`, with its wildcards escaped for LIKE. */
export async function toSearchKey(db: Db, term: SearchTerm): Promise<string> {
  const text = term?.trim()
  if (!text) return ''
  const [[key] = ['']] = await db.prepared.tuples<[string]>('SELECT search_key($1)', [text])
  return escapeWildcards(key)
}

export interface UserSearchArgs {
  /** Part of a username or of a main's name. Anyone who may list users may see both. */
  readonly search?: SearchTerm
  /** Whether the term may also be part of a real name, an address or an alt's name. */
  readonly searchesPrivateData?: boolean
}

/** Builds the condition on `user_search`. Returns undefined if the term is empty, and so matches everyone. */
export async function buildUserSearch(
  db: Db,
  { search, searchesPrivateData }: UserSearchArgs,
): Promise<Prisma.UserSearchWhereInput | undefined> {
  const contains = await toSearchKey(db, search)
  if (!contains) return undefined
  // Each value has a line of its own, and a term must not match across two of them.
  if (contains.includes('\n')) return { userId: -1 }
  return searchesPrivateData ? { privateText: { contains } } : { publicText: { contains } }
}

/** Updates `user_search` once after a bulk write of users, characters and contacts, and not after each statement. */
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
