// Every read of entries for a person comes through here, so that a restricted reason is neither shown nor searched.
import { problemCodes, Refusal, z, type Caller, type PluginContext } from '@muster-auth/sdk'
import { canReadRestricted } from './permissions.ts'

export type CallerContext = PluginContext & { readonly caller: Caller }

/** PostgreSQL cannot store a null character. */
export const text = (maxLength: number) =>
  z
    .string()
    .trim()
    .max(maxLength)
    .refine((value) => !value.includes('\0'), 'The text has a null character.')

export const kindSchema = z
  .enum(['CHARACTER', 'CORPORATION', 'ALLIANCE'])
  .meta({ description: 'What is listed.' })

export const entrySchema = z
  .object({
    entryId: z.int32(),
    kind: kindSchema,
    eveId: z.string(),
    name: z.string().meta({ description: 'The name at the time when it was added.' }),
    reason: z
      .string()
      .nullable()
      .meta({ description: 'Null if it is restricted, without `watchlist.view_restricted`.' }),
    isNote: z.boolean().meta({ description: 'A note does not count for the filter.' }),
    isRestricted: z.boolean(),
    addedBy: z.string().meta({ description: 'Their name at the time.' }),
    addedAt: z.date(),
  })
  .meta({ title: 'WatchlistEntry', description: 'A character, corporation or alliance on the watchlist.' })

export type Entry = z.output<typeof entrySchema>

interface EntryQuery {
  readonly entryId?: number
  readonly eveIds?: readonly string[]
  readonly search?: string | undefined
  readonly after?: number | undefined
  readonly limit?: number
}

/** Lists entries, newest first. Each row also has the number of matches, which the limit does not change. */
export const listEntries = (
  { sql, caller }: CallerContext,
  { entryId, eveIds, search = '', after, limit }: EntryQuery,
) => sql<Entry & { matchCount: number }>`
  SELECT *, count(*) OVER ()::int AS "matchCount" FROM (
    SELECT id AS "entryId", kind, eve_id AS "eveId", name, is_note AS "isNote", is_restricted AS "isRestricted",
      CASE WHEN NOT is_restricted OR ${canReadRestricted(caller)} THEN reason END AS reason,
      added_by AS "addedBy", added_at AS "addedAt"
    FROM entries
    WHERE id = coalesce(${entryId}, id) AND (${eveIds}::text[] IS NULL OR eve_id = ANY(${eveIds}))
      AND (${after}::int IS NULL OR id < ${after})
  ) readable
  WHERE "eveId" = ${search} OR strpos(lower(name), lower(${search})) > 0 OR strpos(lower(reason), lower(${search})) > 0
  ORDER BY "entryId" DESC LIMIT ${limit}`

export async function requireEntry(context: CallerContext, entryId: number): Promise<Entry> {
  const [entry] = await listEntries(context, { entryId })
  if (entry) return entry
  throw new Refusal({ field: 'entryId', code: problemCodes.notFound, message: 'There is no such entry.' })
}
