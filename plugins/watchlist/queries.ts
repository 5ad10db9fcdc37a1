import { definePagedQuery, entity, z } from '@muster-auth/sdk'
import { entrySchema, listEntries, requireEntry, text, type CallerContext } from './entries.ts'
import { listHitUserIds } from './hits.ts'
import { viewers } from './permissions.ts'

export const searchSchema = text(254)
  .optional()
  .meta({ title: 'Search', description: 'A part of a name or of a reason, or a whole EVE id.' })

export const entriesQuery = definePagedQuery({
  name: 'watchlistEntries',
  description: 'The watchlist, newest first.',
  guard: viewers,
  input: z.object({ search: searchSchema }),
  node: entrySchema,
  key: 'entryId',
  resolve: (query, context) => listEntries(context, query),
  count: async ({ search }, context) =>
    (await listEntries(context, { search, limit: 1 }))[0]?.matchCount ?? 0,
})

const listAccountIds = async (context: CallerContext, entryId: number) =>
  listHitUserIds(context, (await requireEntry(context, entryId)).eveId)

export const accountsQuery = definePagedQuery({
  name: 'watchlistAccounts',
  description: 'The accounts that an entry of the watchlist hits, oldest first.',
  guard: viewers,
  input: z.object({ entryId: z.int32() }),
  node: z
    .object({ userId: z.string(), user: entity.user() })
    .meta({ title: 'WatchlistAccount', description: 'An account that an entry of the watchlist hits.' }),
  key: 'userId',
  resolve: async ({ entryId, after = '0', limit }, context) =>
    (await listAccountIds(context, entryId))
      .filter((userId) => Number(userId) > Number(after))
      .slice(0, limit)
      .map((userId) => ({ userId, user: userId })),
  count: async ({ entryId }, context) => (await listAccountIds(context, entryId)).length,
})
