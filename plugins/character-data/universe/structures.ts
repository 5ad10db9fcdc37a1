// EVE describes a structure only to a character that may dock there, so it is looked up with the token of a character
// whose data refers to it. Each refusal counts towards ESI's error limit, which logins need too.
import type { PluginContext } from '@muster-auth/sdk'
import { chunk, uniq } from 'es-toolkit'
import { askEsi } from '../esi.ts'
import { STRUCTURES_SCOPE } from '../sections.ts'
import { isStructure, saveUniverse, type UniverseEntry } from '../storage/universe.ts'
import { addTime, DAY_MS, MINUTE_MS } from '../time.ts'
import { ENTRY_LIFETIME_MS } from './entries.ts'
import { structureSchema } from './routes.ts'

const CONCURRENCY = 5

/** ESI allows 100 errors a minute. */
const MAX_REFUSALS_PER_MINUTE = 20

/** A destroyed structure refuses everybody. A member who is waiting gets their try all the same. */
const MAX_REFUSALS_PER_STRUCTURE_AND_DAY = 3

/** A character that was refused asks again after this time. */
const RETRY_MS = 7 * DAY_MS

interface Asker {
  readonly characterId: string
  readonly scopes: readonly string[]
  readonly locationIds: readonly number[]
  /** The member has just granted scopes or asked for a refresh. */
  readonly isWaiting: boolean
}

const listUnknown = (
  { sql, now }: PluginContext,
  { characterId, isWaiting }: Asker,
  ids: readonly number[],
) =>
  sql<{ id: number; isPending: boolean; mayAsk: boolean }>`
    SELECT given.id::float8, parent_id IS NULL AND is_refused IS NOT TRUE AS "isPending", (
      SELECT count(*) FILTER (WHERE character_id = ${characterId} AND retry_at > ${now()}) = 0 AND (${isWaiting}
        OR count(*) FILTER (WHERE refused_at > ${addTime(now(), -DAY_MS)}) < ${MAX_REFUSALS_PER_STRUCTURE_AND_DAY})
      FROM structure_refusals WHERE structure_id = given.id
    ) AS "mayAsk"
    FROM unnest(${ids}::bigint[]) AS given (id) LEFT JOIN universe ON kind = 'location' AND universe.id = given.id
    WHERE name IS NULL OR parent_id IS NULL OR updated_at < ${addTime(now(), -ENTRY_LIFETIME_MS)}`

async function countRefusalsLeft({ sql, now }: PluginContext): Promise<number> {
  const [row] = await sql<{ count: number }>`
    SELECT count(*)::int FROM structure_refusals WHERE refused_at > ${addTime(now(), -MINUTE_MS)}`
  return MAX_REFUSALS_PER_MINUTE - (row?.count ?? 0)
}

/** Returns undefined if EVE has said nothing. */
async function askAbout(
  context: PluginContext,
  characterId: string,
  id: number,
): Promise<UniverseEntry | undefined> {
  const token = { characterId, scope: STRUCTURES_SCOPE }
  const reply = await askEsi(context, { path: `/universe/structures/${id}`, token }, structureSchema)
  if (reply.status === 'ok') return { kind: 'location', id, ...reply.data }
  if (reply.status === 'unavailable') return undefined
  const now = context.now()
  await context.sql`
    INSERT INTO structure_refusals SELECT ${id}, character_id, ${now}, ${addTime(now, RETRY_MS)}
    FROM grants WHERE character_id = ${characterId} FOR KEY SHARE
    ON CONFLICT (structure_id, character_id) DO UPDATE SET refused_at = excluded.refused_at, retry_at = excluded.retry_at`
  return { kind: 'location', id, isRefused: true }
}

/** Says whether anything was saved, and whether nothing is left to try again soon. */
export async function lookUpStructures(
  context: PluginContext,
  asker: Asker,
): Promise<{ hasLearnt: boolean; isComplete: boolean }> {
  const ids = uniq(asker.locationIds.filter(isStructure))
  const unknown = ids.length > 0 ? await listUnknown(context, asker, ids) : []
  const hasScope = asker.scopes.includes(STRUCTURES_SCOPE)
  // A structure that stayed pending would shelter the member for ever. Another member's token can still locate it.
  const entries: UniverseEntry[] = unknown
    .filter(({ isPending, mayAsk }) => isPending && !(hasScope && mayAsk))
    .map(({ id }) => ({ kind: 'location', id, isRefused: true }))

  let isComplete = true
  const askable = unknown.filter(({ mayAsk }) => hasScope && mayAsk)
  for (const batch of chunk(askable, CONCURRENCY)) {
    isComplete &&= (await countRefusalsLeft(context)) >= batch.length
    if (!isComplete) break
    const answers = await Promise.all(batch.map(({ id }) => askAbout(context, asker.characterId, id)))
    entries.push(...answers.filter((entry) => entry !== undefined))
    isComplete = !answers.includes(undefined)
  }
  if (entries.length > 0) await saveUniverse(context, entries)
  return { hasLearnt: entries.length > 0, isComplete }
}
