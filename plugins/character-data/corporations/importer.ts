// Brings over the member lists of Alliance Auth's corporation statistics.
import { defineImporter, z, type ImporterContext, type ImporterDefinition } from '@muster-auth/sdk'
import { grantModels, noteFormerViewers } from './former-viewers.ts'
import { NAME_CACHE_MS } from './names.ts'
import { scheduleListUpdate } from './update-job.ts'

const models = {
  ...grantModels,
  'corputils.corpstats': z.object({
    corp: z.int(),
    last_update: z.iso.datetime({ offset: true, local: true }),
  }),
  'corputils.corpmember': z.object({
    corpstats: z.int().transform(String),
    character_id: z.int().positive().transform(String),
    character_name: z.string().max(200),
  }),
}

/** Returns the corporations' ids by the keys of their lists. A list that Muster has read itself, or deleted, is left alone. */
async function importLists(context: ImporterContext<typeof models>): Promise<Map<string, string>> {
  const { rows, resolve, sql, note } = context
  const imported = new Map<string, string>()
  for await (const batch of rows('corputils.corpstats')) {
    const corporationIds = await resolve(
      'corporation',
      batch.map(({ fields }) => fields.corp),
    )
    for (const { key, fields } of batch) {
      const id = corporationIds.get(fields.corp)
      if (id === undefined) {
        const title = 'Member lists whose corporation is unknown do not come over'
        note({ severity: 'broken', title, items: [`corputils.corpstats ${key}`] })
        continue
      }
      // Django writes no offset if its time zones are off.
      const fetchedAt = new Date(
        /(Z|[+-]\d\d:\d\d)$/.test(fields.last_update) ? fields.last_update : `${fields.last_update}Z`,
      )
      const saved = await sql`
        INSERT INTO member_lists (corporation_id, status, fetched_at) VALUES (${id}, 'CURRENT', ${fetchedAt})
        ON CONFLICT (corporation_id) DO UPDATE SET fetched_at = excluded.fetched_at
        WHERE member_lists.fetched_at IS NULL AND member_lists.status <> 'NOT_REQUESTED' RETURNING status`
      if (saved.length === 0) continue
      imported.set(key, id)
      await scheduleListUpdate(context, id)
    }
  }
  return imported
}

export const corputilsImporter: ImporterDefinition = defineImporter({
  id: 'corputils',
  source: 'allianceauth',
  models,
  async run(context) {
    const { rows, sql, count, exportedAt } = context
    const corporationIds = await importLists(context)
    count('member lists', corporationIds.size)
    const namesExpireAt = new Date(exportedAt.getTime() + NAME_CACHE_MS)
    for await (const batch of rows('corputils.corpmember')) {
      const members = batch
        .map(({ fields }) => fields)
        .filter(({ corpstats }) => corporationIds.has(corpstats))
      const saved = await sql`
        INSERT INTO list_members
        SELECT corporation_id, character_id, nullif(name, ''), CASE WHEN name <> '' THEN ${namesExpireAt}::timestamptz END
        FROM unnest(${members.map(({ corpstats }) => corporationIds.get(corpstats))}::text[],
          ${members.map((each) => each.character_id)}::text[], ${members.map((each) => each.character_name)}::text[])
          AS given (corporation_id, character_id, name)
        ON CONFLICT DO NOTHING RETURNING character_id`
      count('corporation members', saved.length)
    }
    await noteFormerViewers(context)
  },
  async clear({ sql }) {
    await sql`DELETE FROM member_lists`
  },
})
