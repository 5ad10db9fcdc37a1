// ESI caches affiliations by character and not by request, so the table `answers` caches them the same way.
import type { PluginContext } from '@muster-auth/sdk'
import type { EveContext } from './context.ts'
import { fetchAffiliations, type Affiliation } from './esi/endpoints.ts'
import { addMilliseconds, DAY, HOUR } from './time.ts'

/** EVE moves deleted characters to the corporation Doomheim. */
const DOOMHEIM_ID = '1000001'

interface CacheEntry extends Omit<Affiliation, 'corporationId'> {
  /** This is null if ESI does not know the character. */
  readonly corporationId: string | null
  /** How many times in a row ESI has refused or omitted the character. */
  readonly misses: number
  readonly fetchedAt: Date
  readonly expiresAt: Date
}

/** Loads the entries of these characters by character id, expired entries included. */
export async function loadCacheEntries(
  { sql }: PluginContext,
  ids: readonly string[],
): Promise<Map<string, CacheEntry>> {
  const rows = await sql<CacheEntry>`
    SELECT character_id AS "characterId", corporation_id AS "corporationId", alliance_id AS "allianceId",
      faction_id AS "factionId", misses, asked_at AS "fetchedAt", due_at AS "expiresAt"
    FROM answers WHERE character_id = ANY(${ids})`
  return new Map(rows.map((row) => [row.characterId, row]))
}

/** Loads the cached affiliations that have not expired. */
export async function loadFreshAffiliations(
  context: PluginContext,
  ids: readonly string[],
): Promise<Affiliation[]> {
  const entries = await loadCacheEntries(context, ids)
  return [...entries.values()].flatMap(({ corporationId, expiresAt, ...rest }) =>
    corporationId && expiresAt > context.now() ? { ...rest, corporationId } : [],
  )
}

async function saveCacheEntries({ sql }: PluginContext, entries: readonly CacheEntry[]): Promise<void> {
  await sql`
    INSERT INTO answers
    SELECT * FROM json_to_recordset(${JSON.stringify(entries)}) AS given(
      "characterId" text, "corporationId" text, "allianceId" text, "factionId" text,
      misses integer, "fetchedAt" timestamptz, "expiresAt" timestamptz)
    ORDER BY 1
    ON CONFLICT (character_id) DO UPDATE
    SET corporation_id = excluded.corporation_id, alliance_id = excluded.alliance_id,
      faction_id = excluded.faction_id, misses = excluded.misses, asked_at = excluded.asked_at,
      due_at = excluded.due_at`
}

/**
 * Fetches the affiliations of these characters and caches them. Returns the ids that ESI omitted, or
 * undefined if ESI refused the whole request.
 */
export async function fetchIntoCache(
  context: EveContext,
  ids: readonly string[],
): Promise<string[] | undefined> {
  const result = await fetchAffiliations(context, ids)
  if (!result.data) return undefined
  const fetchedAt = context.now()
  const expiresAt = new Date(Math.max(result.expiresAt.getTime(), addMilliseconds(fetchedAt, HOUR).getTime()))
  const entries = new Map(
    result.data.map((row) => [row.characterId, { ...row, misses: 0, fetchedAt, expiresAt }]),
  )
  await saveCacheEntries(
    context,
    ids.flatMap((id) => entries.get(id) ?? []),
  )
  return ids.filter((id) => !entries.has(id))
}

/**
 * Records that ESI has no affiliation for a character. That may be a mistake of ESI, so the wait until the next
 * try starts short and doubles with each miss.
 */
export async function recordMiss(
  context: PluginContext,
  characterId: string,
  isDeleted: boolean,
): Promise<void> {
  const misses = (await loadCacheEntries(context, [characterId])).get(characterId)?.misses ?? 0
  const fetchedAt = context.now()
  await saveCacheEntries(context, [
    {
      characterId,
      corporationId: isDeleted ? DOOMHEIM_ID : null,
      allianceId: null,
      factionId: null,
      misses: misses + 1,
      fetchedAt,
      expiresAt: addMilliseconds(fetchedAt, Math.min(2 ** (misses + 1) * HOUR, DAY)),
    },
  ])
}
