import { defineMutation, entity, problemCodes, Refusal, z, type Caller } from '@muster-auth/sdk'
import { kindSchema, listEntries, requireEntry, text, type CallerContext } from './entries.ts'
import { listHitUserIds, listRemovals } from './hits.ts'
import { identify } from './identify.ts'
import { canChange, managers } from './permissions.ts'

const MAX_UNCONFIRMED_ACCOUNTS = 10

const fields = {
  reason: text(10_000).min(1).meta({ title: 'Reason', 'x-multiline': true }),
  isNote: z.boolean().meta({ title: 'Only a note', description: 'A note does not count for the filter.' }),
  isRestricted: z
    .boolean()
    .meta({ title: 'Restrict the reason', description: 'Reading it then takes a further permission.' }),
  confirmedAccountCount: z.int32().optional().meta({
    title: 'Number of accounts',
    description: 'Needed only if the entry hits more than ten accounts. The refusal tells you the number.',
  }),
}

function assertCanChange(caller: Caller, entry: { isRestricted: boolean }, field: string): void {
  if (canChange(caller, entry)) return
  const message = 'A restricted entry also takes the permission watchlist.view_restricted.'
  throw new Refusal({ field, code: problemCodes.forbidden, message })
}

/** The brake never holds a hit, so this is all that stops a slip such as listing one's own alliance. */
function assertConfirmed(name: string, count: number, confirmed: number | undefined): void {
  if (count <= MAX_UNCONFIRMED_ACCOUNTS || confirmed === count) return
  throw new Refusal({
    field: 'confirmedAccountCount',
    code: 'needs_confirmation',
    message: `An entry for ${name} hits ${count} accounts. The brake does not hold their removal, and closed service accounts cannot be brought back. To go on, confirm with the number ${count}.`,
  })
}

async function reportHits(context: CallerContext, eveId: string): Promise<void> {
  await context.users.reportChange(await listHitUserIds(context, eveId))
}

export const addEntry = defineMutation({
  name: 'addWatchlistEntry',
  description: 'Puts a character, corporation or alliance on the watchlist, by its exact name or its EVE id.',
  guard: managers,
  input: z.object({
    kind: kindSchema,
    name: text(254).optional().meta({ title: 'Name', description: 'The exact name in EVE.' }),
    eveId: z
      .string()
      .trim()
      .regex(/^([1-9]\d{0,15})?$/, 'An EVE id is a positive whole number.')
      .optional()
      .meta({ title: 'EVE id', description: 'Needed only if the name is not found.' }),
    ...fields,
    isNote: fields.isNote.default(false),
    isRestricted: fields.isRestricted.default(false),
  }),
  output: z.object({
    entryId: z.int32(),
    accountCount: z.int32().meta({ description: 'How many accounts it hits.' }),
  }),
  async resolve(input, context) {
    const { kind, reason, isNote, isRestricted, confirmedAccountCount } = input
    const { caller, sql, users, now } = context
    assertCanChange(caller, input, 'isRestricted')
    const { id: eveId, name } = await identify(context, input)
    return context.transaction(async () => {
      const userIds = await listHitUserIds(context, eveId)
      if (!isNote) assertConfirmed(name, userIds.length, confirmedAccountCount)
      const [entry] = await sql<{ id: number }>`
        INSERT INTO entries (kind, eve_id, name, reason, is_note, is_restricted, added_by, added_at)
        VALUES (${kind}, ${eveId}, ${name}, ${reason}, ${isNote}, ${isRestricted}, ${caller.username}, ${now()}) RETURNING id`
      if (!entry) throw new Error('The entry was not saved')
      if (!isNote) await users.reportChange(userIds)
      return { entryId: entry.id, accountCount: userIds.length }
    })
  },
})

export const updateEntry = defineMutation({
  name: 'updateWatchlistEntry',
  description: 'Changes an entry of the watchlist. A field that is left out stays as it is.',
  guard: managers,
  input: z.object({ entryId: z.int32(), ...z.object(fields).partial().shape }),
  output: z.object({}),
  resolve: ({ entryId, reason, confirmedAccountCount, ...flags }, context) =>
    context.transaction(async () => {
      const entry = await requireEntry(context, entryId)
      const { isNote = entry.isNote, isRestricted = entry.isRestricted } = flags
      assertCanChange(context.caller, entry, 'entryId')
      assertCanChange(context.caller, { isRestricted }, 'isRestricted')
      if (entry.isNote && !isNote)
        assertConfirmed(
          entry.name,
          (await listHitUserIds(context, entry.eveId)).length,
          confirmedAccountCount,
        )
      await context.sql`
        UPDATE entries SET reason = coalesce(${reason}, reason), is_note = ${isNote}, is_restricted = ${isRestricted}
        WHERE id = ${entryId}`
      if (isNote !== entry.isNote) await reportHits(context, entry.eveId)
      return {}
    }),
})

export const deleteEntry = defineMutation({
  name: 'deleteWatchlistEntry',
  description: 'Takes an entry off the watchlist.',
  guard: managers,
  input: z.object({ entryId: z.int32() }),
  output: z.object({}),
  resolve: ({ entryId }, context) =>
    context.transaction(async () => {
      const entry = await requireEntry(context, entryId)
      assertCanChange(context.caller, entry, 'entryId')
      await context.sql`DELETE FROM entries WHERE id = ${entryId}`
      if (!entry.isNote) await reportHits(context, entry.eveId)
      return {}
    }),
})

export const clearRemoval = defineMutation({
  name: 'clearWatchlistRemoval',
  description: 'Stops counting a character against the user who has removed it from their account.',
  guard: managers,
  input: z.object({ userId: entity.user(), characterId: entity.character() }),
  output: z.object({}),
  resolve: ({ userId, characterId }, context) =>
    context.transaction(async () => {
      const removal = (await listRemovals(context, { userIds: [userId] })).find(
        ({ id }) => id === characterId,
      )
      const entries = await listEntries(context, { eveIds: [characterId] })
      // Without an entry there is nothing to judge, and the removal must still count for one that is added later.
      if (!removal || entries.length === 0) {
        const message = 'No such character counts against this user.'
        throw new Refusal({ field: 'characterId', code: problemCodes.notFound, message })
      }
      for (const entry of entries) assertCanChange(context.caller, entry, 'characterId')
      await context.sql`INSERT INTO cleared_removals VALUES (${characterId}, ${userId}, ${removal.removedAt})`
      await context.users.reportChange([userId])
      return {}
    }),
})
