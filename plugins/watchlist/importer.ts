// Brings over the notes, comments and filter of Alliance Auth's app "blacklist".
import { defineImporter, z, type ImporterContext, type ImporterDefinition } from '@muster-auth/sdk'
import { sortBy } from 'es-toolkit'
import { kindSchema } from './entries.ts'
import { notListedFilter } from './filter.ts'

/** Only some versions of the app have `ultra_restricted`. */
const shared = {
  added_by: z.string().catch(''),
  restricted: z.boolean().default(false),
  ultra_restricted: z.boolean().default(false),
}

const models = {
  'blacklist.evenote': z.object({
    ...shared,
    eve_id: z.int().positive().transform(String),
    eve_name: z.string(),
    // The app spells it so.
    eve_catagory: z.string().toUpperCase().pipe(kindSchema),
    blacklisted: z.boolean().default(false),
    reason: z.string().catch(''),
    added_at: z.string().catch(''),
  }),
  'blacklist.evenotecomment': z.object({
    ...shared,
    eve_note: z.int(),
    comment: z.string(),
    comment_date: z.string().catch(''),
  }),
  'blacklist.blacklistfilter': z.object({}),
}

type Context = ImporterContext<typeof models>
type Note = z.output<(typeof models)['blacklist.evenote']>

const PERMISSIONS = [
  'watchlist.view: those with view_eve_blacklist or view_eve_notes. It shows all entries and comments, so there is no match for view_basic_eve_notes.',
  'watchlist.manage: those with add_to_blacklist. It also removes people from groups, so there is no match for the permissions that only add notes or comments.',
  'watchlist.view_restricted: those with view_restricted_eve_notes or view_eve_note_restricted_comments.',
]

/** A bad date must not cost the entry, which may keep somebody out. */
function readTime(text: string, fallback: Date): Date {
  const time = new Date(text)
  return time.getUTCFullYear() >= 1970 && time.getUTCFullYear() <= 9999 ? time : fallback
}

async function saveNotes({ sql, exportedAt, note }: Context, notes: readonly Note[]): Promise<void> {
  const rows = notes.map((each) => ({
    kind: each.eve_catagory,
    eve_id: each.eve_id,
    name: each.eve_name,
    reason: each.reason,
    is_note: !each.blacklisted,
    is_restricted: each.restricted || each.ultra_restricted,
    added_by: each.added_by,
    added_at: readTime(each.added_at, exportedAt),
  }))
  await sql`
    INSERT INTO entries (kind, eve_id, name, reason, is_note, is_restricted, added_by, added_at, is_imported)
    SELECT kind, eve_id, name, reason, is_note, is_restricted, added_by, added_at, true
    FROM json_populate_recordset(null::entries, ${JSON.stringify(sortBy(rows, ['added_at']))})`

  // The report may be read by people who could not see these notes, so it does not name them.
  if (rows.some((row) => row.is_restricted))
    note({
      severity: 'changed',
      title:
        'A restricted entry of the watchlist hides only its reason, so whoever has watchlist.view sees its name',
    })
  if (notes.some((each) => each.ultra_restricted))
    note({
      severity: 'changed',
      title:
        'Ultra restricted notes and comments become restricted, so whoever has watchlist.view_restricted can read them',
    })
}

/** A comment becomes a note about the same character or organization, and is as restricted as what it comments on. */
async function importComments(context: Context): Promise<void> {
  for await (const batch of context.rows('blacklist.evenotecomment')) {
    const parents = await context.getRows(
      'blacklist.evenote',
      batch.map(({ fields }) => fields.eve_note),
    )
    const notes = batch.flatMap(({ fields }): Note | [] => {
      const parent = parents.get(fields.eve_note)?.fields
      if (!parent) return []
      return {
        ...parent,
        blacklisted: false,
        reason: fields.comment,
        added_by: fields.added_by,
        added_at: fields.comment_date,
        restricted: parent.restricted || fields.restricted,
        ultra_restricted: parent.ultra_restricted || fields.ultra_restricted,
      }
    })
    await saveNotes(context, notes)
    context.count('comments, as notes on the watchlist', notes.length)
    context.note({
      severity: 'changed',
      title: 'Comments on the blacklist whose note is missing do not come over',
      items: batch.flatMap(({ key, fields }) => (parents.has(fields.eve_note) ? [] : `Comment ${key}`)),
    })
  }
}

export const blacklistImporter: ImporterDefinition = defineImporter({
  id: 'blacklist',
  source: 'allianceauth',
  models,
  filters: { 'blacklist.blacklistfilter': () => ({ kind: notListedFilter, config: {} }) },
  async run(context) {
    for await (const batch of context.rows('blacklist.evenote')) {
      await saveNotes(
        context,
        batch.map(({ fields }) => fields),
      )
      context.count('entries of the watchlist', batch.length)
    }
    await importComments(context)
    context.note({
      severity: 'changed',
      title:
        'The blacklist is now the watchlist. Only superusers can see or change it until you give these permissions',
      items: PERMISSIONS,
    })
    context.note({
      severity: 'changed',
      title:
        'The watchlist does not keep up a state. If the blacklist had one, it keeps its members, but later entries reach only the smart groups that use the filter',
    })
  },
  async clear({ sql }) {
    await sql`DELETE FROM entries WHERE is_imported`
  },
})
