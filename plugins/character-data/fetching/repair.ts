// Once a day, this makes up for whatever events have missed, as when the plugin was off, and deletes what is not needed.
import { eveApi, type PluginContext } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import { copyGrants } from '../storage/grants.ts'
import { addTime, DAY_MS } from '../time.ts'
import { PRIORITIES, type FetchContext } from './context.ts'
import { addFetches, listPlannedSections } from './queue.ts'

const CHARACTERS_PER_STEP = 1000

/** Imported data cannot be fetched again, so it must outlive a filter that is removed by mistake. */
const KEEP_UNNEEDED_MS = 7 * DAY_MS

async function deleteFormerOwners({ sql, characters, transaction }: PluginContext): Promise<void> {
  const stored = await sql<{ characterId: string; userId: string }>`
    SELECT character_id AS "characterId", user_id AS "userId" FROM sections
    UNION SELECT character_id, user_id FROM grants UNION SELECT character_id, user_id FROM fetches`
  async function listFormer(rows: typeof stored) {
    const owners = await characters.owners(rows.map(({ characterId }) => characterId))
    return rows.filter(({ characterId, userId }) => owners.get(characterId) !== userId)
  }
  for (const rows of chunk(await listFormer(stored), CHARACTERS_PER_STEP)) {
    await transaction(async () => {
      // A character may have come back in the meantime.
      const former = await listFormer(rows)
      await sql`
        WITH former AS (
          SELECT * FROM json_to_recordset(${JSON.stringify(former)}) AS given ("characterId" text, "userId" text)
        ), deleted_sections AS (DELETE FROM sections WHERE (character_id, user_id) IN (TABLE former)),
        deleted_fetches AS (DELETE FROM fetches WHERE (character_id, user_id) IN (TABLE former))
        DELETE FROM grants WHERE (character_id, user_id) IN (TABLE former)`
    })
  }
}

async function deleteUnneeded({ sql, now }: PluginContext): Promise<void> {
  await sql`
    WITH unneeded AS (SELECT section FROM plan WHERE needed_at < ${addTime(now(), -KEEP_UNNEEDED_MS)}),
    deleted_sections AS (DELETE FROM sections WHERE section IN (TABLE unneeded))
    DELETE FROM fetches WHERE section IN (TABLE unneeded)`
  await sql`DELETE FROM lookups WHERE retry_at < ${now()} AND (leased_until > now()) IS NOT TRUE`
  await sql`DELETE FROM structure_refusals WHERE retry_at < ${now()}`
}

/**
 * Stops waiting for the sections that EVE has refused for as long as data counts. This is done for all at once, so that
 * the brake sees the whole of a fault.
 */
async function giveUpOnRefused({ sql, now, users, settings, transaction }: FetchContext): Promise<void> {
  await transaction(async () => {
    const rows = await sql<{ userId: string }>`
      UPDATE fetches SET is_refused = true
      WHERE NOT is_refused AND failures = 0 AND refused_at <= ${addTime(now(), -settings.maxAgeDays * DAY_MS)}
        AND due_at IS NOT NULL AND section IN (SELECT section FROM plan WHERE is_fetched)
      RETURNING user_id AS "userId"`
    if (rows.length > 0) await users.reportChange(rows.map(({ userId }) => userId))
  })
}

export async function repair(context: FetchContext): Promise<void> {
  await deleteFormerOwners(context)
  const eve = context.use(eveApi)
  if (!eve) return

  const sections = await listPlannedSections(context)
  for (let after: string | undefined; ;) {
    const ids = (await context.characters.list({ after, limit: CHARACTERS_PER_STEP })).map(({ id }) => id)
    if (ids.length === 0) break
    await copyGrants(context, eve, ids)
    await addFetches(context, ids, sections, PRIORITIES.routine)
    after = ids.at(-1)
  }
  // During a trial, admins still try imported filters that no group uses.
  if (!(await context.isTrial())) await deleteUnneeded(context)
  await giveUpOnRefused(context)
}
