// ESI caches affiliations by character and not by request, so they are kept that way here.
import type { PluginContext } from '@muster-auth/sdk'
import type { Esi } from './esi.ts'
import { fetchAffiliations, type Affiliation } from './routes.ts'
import { DAY, HOUR, later } from './time.ts'

/** The corporation to which EVE moves deleted characters. */
const DOOMHEIM = '1000001'

export interface Answer extends Omit<Affiliation, 'corporationId'> {
  /** Null if ESI does not know the character. */
  readonly corporationId: string | null
  /** How many times in a row ESI has refused or omitted it. */
  readonly misses: number
  readonly askedAt: Date
  readonly dueAt: Date
}

export async function readAnswers(
  { sql }: PluginContext,
  ids: readonly string[],
): Promise<Map<string, Answer>> {
  const rows = await sql<Answer>`
    SELECT character_id AS "characterId", corporation_id AS "corporationId", alliance_id AS "allianceId",
      faction_id AS "factionId", misses, asked_at AS "askedAt", due_at AS "dueAt"
    FROM answers WHERE character_id = ANY(${ids})`
  return new Map(rows.map((row) => [row.characterId, row]))
}

/** The affiliations that are fresh enough to act on. */
export async function currentAffiliations(
  context: PluginContext,
  ids: readonly string[],
): Promise<Affiliation[]> {
  const answers = await readAnswers(context, ids)
  return [...answers.values()].flatMap(({ corporationId, dueAt, ...rest }) =>
    corporationId && dueAt > context.now() ? { ...rest, corporationId } : [],
  )
}

async function saveAnswers({ sql }: PluginContext, answers: readonly Answer[]): Promise<void> {
  await sql`
    INSERT INTO answers
    SELECT * FROM json_to_recordset(${JSON.stringify(answers)}) AS given(
      "characterId" text, "corporationId" text, "allianceId" text, "factionId" text,
      misses integer, "askedAt" timestamptz, "dueAt" timestamptz)
    ORDER BY 1
    ON CONFLICT (character_id) DO UPDATE
    SET corporation_id = excluded.corporation_id, alliance_id = excluded.alliance_id,
      faction_id = excluded.faction_id, misses = excluded.misses, asked_at = excluded.asked_at,
      due_at = excluded.due_at`
}

/** Asks about some characters and keeps what ESI says. Returns the ids that it omitted, or undefined if it refused. */
export async function askAbout(esi: Esi, ids: readonly string[]): Promise<string[] | undefined> {
  const reply = await fetchAffiliations(esi, ids)
  if (!reply.data) return undefined
  const askedAt = esi.now()
  const dueAt = new Date(Math.max(reply.expiresAt.getTime(), later(askedAt, HOUR).getTime()))
  const given = new Map(reply.data.map((row) => [row.characterId, { ...row, misses: 0, askedAt, dueAt }]))
  await saveAnswers(
    esi,
    ids.flatMap((id) => given.get(id) ?? []),
  )
  return ids.filter((id) => !given.has(id))
}

/** Notes that ESI has no affiliation for a character. It may be ESI's mistake, so the wait starts short and doubles. */
export async function noteMiss(
  context: PluginContext,
  characterId: string,
  isDeleted: boolean,
): Promise<void> {
  const misses = (await readAnswers(context, [characterId])).get(characterId)?.misses ?? 0
  const askedAt = context.now()
  await saveAnswers(context, [
    {
      characterId,
      corporationId: isDeleted ? DOOMHEIM : null,
      allianceId: null,
      factionId: null,
      misses: misses + 1,
      askedAt,
      dueAt: later(askedAt, Math.min(2 ** (misses + 1) * HOUR, DAY)),
    },
  ])
}
