// The table `fetches`, which says when each section of each character is due.
import type { PluginContext } from '@muster-auth/sdk'
import { SECTIONS, type FetchedSection } from '../sections.ts'
import { loadGrants } from '../storage/grants.ts'
import { addTime, MINUTE_MS } from '../time.ts'
import { PRIORITIES, type Lane } from './context.ts'

const CHARACTERS_PER_BATCH = 20

/** If a server dies during a batch, its sections are free again after this time. */
const LEASE_MS = 10 * MINUTE_MS

/** Roles or titles that EVE has reported, and that wait for their confirmation. */
export interface Unconfirmed {
  readonly corporationId: string
  readonly keys: readonly string[]
}

export interface Fetch {
  readonly characterId: string
  readonly section: FetchedSection
  readonly userId: string
  readonly priority: number
  /** It rises with each request for the section, so that one made during a fetch is not lost. */
  readonly version: number
  /** How many tries in a row have met an outage. */
  readonly failures: number
  readonly unconfirmed: Unconfirmed | null
}

export interface FinishedFetch extends Fetch {
  readonly status: 'answered' | 'refused' | 'failed'
  /** It is null if there is nothing to fetch until the member grants a scope. */
  readonly dueAt: Date | 'infinity' | null
  readonly expiresAt?: Date | undefined
  readonly retryAt?: Date | undefined
}

/** Lists the sections that were needed when the plan was last made. */
export async function listPlannedSections({ sql }: PluginContext): Promise<FetchedSection[]> {
  const rows = await sql<{ section: FetchedSection }>`SELECT section FROM plan WHERE is_fetched`
  return rows.map(({ section }) => section)
}

/**
 * Makes those of the sections due that can be fetched for these characters and are not scheduled yet, or that were
 * fetched in another corporation. Returns how many those are.
 */
export async function addFetches(
  context: PluginContext,
  characterIds: readonly string[],
  sections: readonly FetchedSection[],
  priority: number,
): Promise<number> {
  if (sections.length === 0) return 0
  const characters = await context.characters.list({ ids: characterIds, limit: characterIds.length })
  const owners = await context.characters.owners(characterIds)
  const grants = await loadGrants(context, characterIds)
  const rows = characters.flatMap(({ id, corporation }) => {
    const userId = owners.get(id)
    if (!userId) return []
    const grant = grants.get(id)
    const scopes = grant?.userId === userId ? grant.scopes : []
    return sections.flatMap((section) => {
      const { access, isPerCorporation } = SECTIONS[section]
      if (access && !scopes.includes(access.scope)) return []
      const corporationId = isPerCorporation || section === 'history' ? corporation.id : null
      return { id, section, userId, corporationId }
    })
  })
  const added = await context.sql`
    INSERT INTO fetches AS old (character_id, section, user_id, corporation_id, due_at, priority)
    SELECT *, ${context.now()}::timestamptz, ${priority}::smallint
    FROM json_to_recordset(${JSON.stringify(rows)}) AS given (id text, section text, "userId" text, "corporationId" text)
    ORDER BY 1, 2
    ON CONFLICT (character_id, section) DO UPDATE SET user_id = excluded.user_id, corporation_id = excluded.corporation_id,
      due_at = greatest(excluded.due_at, old.expires_at, old.retry_at), priority = excluded.priority,
      version = old.version + 1, unconfirmed = NULL
    WHERE old.due_at IS NULL OR (old.user_id, old.corporation_id) IS DISTINCT FROM (excluded.user_id, excluded.corporation_id)
    RETURNING 1`
  return added.length
}

/** Moves sections to the lane for members, at the earliest time at which ESI may be asked. */
export async function hastenFetches(
  { sql, now }: PluginContext,
  characterIds: readonly string[],
  sections: readonly FetchedSection[],
  { hasNewToken }: { hasNewToken: boolean },
): Promise<void> {
  await sql`
    UPDATE fetches SET priority = ${PRIORITIES.member}, version = version + 1,
      due_at = greatest(${now()}, expires_at, CASE WHEN NOT ${hasNewToken} THEN retry_at END)
    WHERE character_id = ANY(${characterIds}) AND section = ANY(${sections}) AND due_at IS NOT NULL`
}

/** Leases all that is due in a lane for the characters that come first. */
export async function claimFetches({ sql, now }: PluginContext, lane: Lane): Promise<Fetch[]> {
  const time = now()
  const isForMembers = lane === 'members'
  const open = await sql<{ section: string }>`
    SELECT section FROM plan WHERE is_fetched AND (${isForMembers} OR (paused_until > ${time}) IS NOT TRUE)`
  const sections = open.map(({ section }) => section)
  const [lowest, highest] = isForMembers
    ? [PRIORITIES.member, PRIORITIES.member]
    : [PRIORITIES.retry, PRIORITIES.news]
  const first = await sql<{ id: string }>`
    SELECT character_id AS id FROM fetches
    WHERE section = ANY(${sections}) AND due_at <= ${time} AND priority BETWEEN ${lowest} AND ${highest}
      AND (leased_until > ${time}) IS NOT TRUE
    ORDER BY priority DESC, due_at, character_id LIMIT ${CHARACTERS_PER_BATCH * sections.length}`
  if (first.length === 0) return []
  const ids = [...new Set(first.map(({ id }) => id))].slice(0, CHARACTERS_PER_BATCH)
  return sql<Fetch>`
    UPDATE fetches SET leased_until = ${addTime(time, LEASE_MS)} WHERE (character_id, section) IN (
      SELECT character_id, section FROM fetches
      WHERE character_id = ANY(${ids}) AND section = ANY(${sections}) AND due_at <= ${time}
        AND priority BETWEEN ${lowest} AND ${highest} AND (leased_until > ${time}) IS NOT TRUE
      FOR UPDATE SKIP LOCKED)
    RETURNING character_id AS "characterId", section, user_id AS "userId", priority, version, failures, unconfirmed`
}

/** Ends the leases of fetches that were not finished. They stay due. */
export async function releaseFetches({ sql }: PluginContext, fetches: readonly Fetch[]): Promise<void> {
  await sql`
    UPDATE fetches SET leased_until = NULL WHERE (character_id, section) IN (
      SELECT * FROM unnest(${fetches.map(({ characterId }) => characterId)}::text[],
        ${fetches.map(({ section }) => section)}::text[]))`
}

export async function finishFetches(
  { sql, now }: PluginContext,
  fetches: readonly FinishedFetch[],
): Promise<void> {
  await sql`
    UPDATE fetches f SET leased_until = NULL, expires_at = coalesce("expiresAt", expires_at), retry_at = "retryAt",
      failures = g.failures, unconfirmed = g.unconfirmed,
      due_at = CASE WHEN f.version = g.version THEN "dueAt" ELSE greatest(${now()}, "expiresAt", "retryAt") END,
      priority = CASE WHEN f.version = g.version THEN g.priority ELSE f.priority END,
      refused_at = CASE status WHEN 'refused' THEN coalesce(refused_at, ${now()}) WHEN 'failed' THEN refused_at END,
      is_refused = is_refused AND status <> 'answered'
    FROM json_to_recordset(${JSON.stringify(fetches)}) AS g ("characterId" text, section text, status text, version int,
      priority smallint, failures int, unconfirmed json, "dueAt" timestamptz, "expiresAt" timestamptz, "retryAt" timestamptz)
    WHERE f.character_id = "characterId" AND f.section = g.section`
}

/** Returns when each lane next has something to do, or null if it never has. */
export async function findNextDueTimes({ sql }: PluginContext): Promise<Record<Lane, Date | null>> {
  const [times] = await sql<Record<Lane, Date | null>>`
    SELECT (
      SELECT min(greatest(due_at, leased_until)) FROM fetches JOIN plan USING (section)
      WHERE is_fetched AND priority = ${PRIORITIES.member} AND due_at IS NOT NULL
    ) AS members, (
      SELECT min(greatest(due_at, paused_until))
      FROM plan, LATERAL (SELECT min(due_at) AS due_at FROM fetches WHERE section = plan.section) AS first
      WHERE is_fetched AND isfinite(due_at)
    ) AS background`
  return times ?? { members: null, background: null }
}
