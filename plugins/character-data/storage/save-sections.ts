import type { PluginContext } from '@muster-auth/sdk'
import { chunk, uniq } from 'es-toolkit'
import { SECTIONS, type Section, type Source } from '../sections.ts'
import type { Settings } from '../settings.ts'
import { DAY_MS } from '../time.ts'
import { recordFetching } from './frozen-imports.ts'
import { CODECS, type SectionData } from './section-data.ts'
import { addUnknownEntries, getLocationKind } from './universe.ts'

/** Every other change in the server waits for a transaction, so each takes only this many sections. */
const SECTIONS_PER_TRANSACTION = 250

interface SectionKey<Name extends Section = Section> {
  readonly characterId: string
  /** The owner for whom the data was fetched. If the character has left this user since, nothing is saved. */
  readonly userId: string
  readonly section: Name
  readonly fetchedAt: Date
}

export type SectionUpdate<Name extends Section = Section> = {
  [Each in Name]: SectionKey<Each> & {
    /** The character's corporation at the time of the data. */
    readonly corporationId: string
    readonly etag?: string | undefined
    readonly data: SectionData[Each]
  }
}[Name]

function pack<Name extends Section>(update: SectionUpdate<Name>) {
  const section: Name = update.section
  const key: SectionKey & Pick<SectionUpdate, 'corporationId' | 'etag'> = update
  const packed = CODECS[section].pack(update.data)
  const { typeIds = [], locationIds = [] } = CODECS[section].listIds?.(packed) ?? {}
  const corporationId = SECTIONS[section].isPerCorporation ? key.corporationId : null
  return { ...key, corporationId, json: JSON.stringify(packed), typeIds, locationIds }
}

/** Data that was fetched at this time or before is out of date. */
const getCutoff = ({ now }: PluginContext, { maxAgeDays }: Settings) =>
  new Date(now().getTime() - maxAgeDays * DAY_MS)

async function reportUsers({ users }: PluginContext, rows: readonly { userId: string }[]): Promise<void> {
  if (rows.length > 0) await users.reportChange(rows.map(({ userId }) => userId))
}

/**
 * Saves sections, and reports the users whose data is new, differs or was out of date. Data from EVE replaces what was
 * imported, and an import never replaces data from EVE.
 */
export async function saveSections<Name extends Section>(
  context: PluginContext,
  settings: Settings,
  source: Source,
  updates: readonly SectionUpdate<Name>[],
): Promise<void> {
  const { sql, characters, transaction } = context
  const latest = new Map(updates.map((update) => [`${update.characterId} ${update.section}`, update]))
  for (const batch of chunk([...latest.values()], SECTIONS_PER_TRANSACTION)) {
    const packed = batch.map(pack)
    await transaction(async () => {
      const owners = await characters.owners(packed.map(({ characterId }) => characterId))
      const rows = packed.filter(({ characterId, userId }) => owners.get(characterId) === userId)
      const column = <Key extends keyof (typeof rows)[number]>(key: Key) => rows.map((row) => row[key])
      const cutoff = getCutoff(context, settings)

      await addUnknownEntries(context, [
        ...uniq(column('typeIds').flat()).map((id) => ({ kind: 'type' as const, id })),
        ...uniq(column('locationIds').flat()).map((id) => ({ kind: getLocationKind(id), id })),
      ])
      // The last SELECT still sees the rows as they were before this statement.
      const changed = await sql<{ userId: string }>`
        WITH given AS (
          SELECT * FROM unnest(${column('characterId')}::text[], ${column('section')}::text[],
            ${column('userId')}::text[], ${column('corporationId')}::text[], ${column('fetchedAt')}::timestamptz[],
            ${column('etag')}::text[], ${column('json')}::text[]
          ) AS given (character_id, section, user_id, corporation_id, fetched_at, etag, data)
          WHERE ${source} = 'eve' OR NOT EXISTS (
            SELECT FROM sections
            WHERE (character_id, section, source, user_id) = (given.character_id, given.section, 'eve', given.user_id))
        ), replaced AS (
          DELETE FROM sections WHERE ${source} = 'eve' AND source <> 'eve'
            AND (character_id, section) IN (SELECT character_id, section FROM given)
        ), saved AS (
          INSERT INTO sections (character_id, section, source, user_id, corporation_id, fetched_at, etag, data)
          SELECT character_id, section, ${source}, user_id, corporation_id, fetched_at, etag, data::json FROM given
          ON CONFLICT (character_id, section, source) DO UPDATE SET user_id = excluded.user_id,
            corporation_id = excluded.corporation_id, fetched_at = excluded.fetched_at, etag = excluded.etag,
            data = excluded.data
        )
        SELECT DISTINCT user_id AS "userId" FROM given WHERE NOT EXISTS (
          SELECT FROM sections
          WHERE (character_id, section, source, user_id) = (given.character_id, given.section, ${source}, given.user_id)
            AND corporation_id IS NOT DISTINCT FROM given.corporation_id AND data::text = given.data
            AND (fetched_at > ${cutoff}) = (given.fetched_at > ${cutoff}))`
      if (source === 'eve') await recordFetching(context, column('section'))
      await reportUsers(context, changed)
    })
  }
}

/** Records that EVE still has the stored data, and reports the users whose data was out of date. */
export async function confirmSections(
  context: PluginContext,
  settings: Settings,
  keys: readonly SectionKey[],
): Promise<void> {
  for (const batch of chunk(keys, SECTIONS_PER_TRANSACTION)) {
    const column = (key: keyof SectionKey) => batch.map((each) => each[key])
    await context.transaction(async () => {
      const renewed = await context.sql<{ userId: string }>`
        WITH given AS (
          SELECT *, 'eve' AS source FROM unnest(${column('characterId')}::text[], ${column('section')}::text[],
            ${column('userId')}::text[], ${column('fetchedAt')}::timestamptz[]
          ) AS given (character_id, section, user_id, confirmed_at)
        ), confirmed AS (
          UPDATE sections s SET fetched_at = confirmed_at FROM given g
          WHERE (s.character_id, s.section, s.source, s.user_id) = (g.character_id, g.section, g.source, g.user_id)
        )
        SELECT DISTINCT user_id AS "userId" FROM given JOIN sections USING (character_id, section, source, user_id)
        WHERE fetched_at <= ${getCutoff(context, settings)}`
      await reportUsers(context, renewed)
    })
  }
}
