// Asks EVE for the names on a member list.
import { z, type EveApi, type PluginContext } from '@muster-auth/sdk'
import { chunk } from 'es-toolkit'
import { DAY_MS } from '../time.ts'

const IDS_PER_REQUEST = 1000

/** Refusals count towards ESI's error limit. Finding one bad id in a whole batch takes 11. */
const MAX_REFUSALS = 25

export const NAME_CACHE_MS = 30 * DAY_MS
const NO_NAME_CACHE_MS = 7 * DAY_MS

const namesSchema = z.array(z.object({ id: z.int(), name: z.string().regex(/^[^\0]{1,200}$/) }))

/** An id without a name in the answer keeps the name that it had. */
async function saveNames(
  { sql, now }: PluginContext,
  corporationId: string,
  ids: readonly string[],
  answer: z.output<typeof namesSchema>,
): Promise<void> {
  const names = new Map(answer.map(({ id, name }) => [String(id), name]))
  const expiries = ids.map(
    (id) => new Date(now().getTime() + (names.has(id) ? NAME_CACHE_MS : NO_NAME_CACHE_MS)),
  )
  await sql`
    UPDATE list_members SET name = coalesce(given.name, list_members.name), name_expires_at = expires_at
    FROM unnest(${ids}::text[], ${ids.map((id) => names.get(id))}::text[], ${expiries}::timestamptz[])
      AS given (id, name, expires_at)
    WHERE corporation_id = ${corporationId} AND character_id = given.id`
}

/** Fetches the names that are missing or old. Returns whether it got through all of them. */
export async function fetchMemberNames(
  context: PluginContext,
  eve: EveApi,
  corporationId: string,
): Promise<boolean> {
  const rows = await context.sql<{ id: string }>`
    SELECT character_id AS id FROM list_members
    WHERE corporation_id = ${corporationId} AND coalesce(name_expires_at <= ${context.now()}, true) ORDER BY id`
  const batches = chunk(
    rows.map(({ id }) => id),
    IDS_PER_REQUEST,
  )
  // One bad id fails its whole batch. The batch is halved until that id is alone, after the other batches have had their turn.
  const halves: string[][] = []
  let refusals = 0
  for (let ids = batches.pop(); ids; ids = batches.pop() ?? halves.pop()) {
    const response = await eve.request({ path: '/universe/names', body: ids.map(Number) })
    // Public data is forbidden only if ESI has shut this server out, which says nothing about the ids.
    if (response.status === 'refused' && response.httpStatus !== 403) {
      if (ids.length > 1) halves.push(...chunk(ids, Math.ceil(ids.length / 2)))
      else await saveNames(context, corporationId, ids, [])
      if (++refusals === MAX_REFUSALS) return false
    } else {
      const answer = response.status === 'ok' && namesSchema.safeParse(response.data).data
      if (!answer) return false
      await saveNames(context, corporationId, ids, answer)
    }
  }
  return true
}
