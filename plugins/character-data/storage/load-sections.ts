import type { PluginContext } from '@muster-auth/sdk'
import type { Section, Source } from '../sections.ts'
import type { PackedData } from './section-data.ts'

/** A section without its data. It counts only while `userId` owns the character. */
export interface SectionHeader<Name extends Section = Section> {
  readonly characterId: string
  readonly userId: string
  readonly section: Name
  readonly source: Source
  readonly corporationId: string | null
  /** In milliseconds since 1970. */
  readonly fetchedAt: number
}

export interface StoredSection<Name extends Section = Section> extends SectionHeader<Name> {
  readonly data: PackedData[Name]
}

/** Loads the rows of all sources, oldest first. */
export const loadSections = (
  { sql }: PluginContext,
  characterIds: readonly string[],
  sections: readonly Section[],
): Promise<StoredSection[]> =>
  sql<StoredSection>`
    SELECT character_id AS "characterId", user_id AS "userId", section, source, corporation_id AS "corporationId",
      round(date_part('epoch', fetched_at) * 1000) AS "fetchedAt", data
    FROM sections WHERE character_id = ANY(${characterIds}) AND section = ANY(${sections})`.then(sortByAge)

/** Like `loadSections`, for all sections and without their data. */
export const loadSectionHeaders = (
  { sql }: PluginContext,
  characterIds: readonly string[],
): Promise<SectionHeader[]> =>
  sql<SectionHeader>`
    SELECT character_id AS "characterId", user_id AS "userId", section, source, corporation_id AS "corporationId",
      round(date_part('epoch', fetched_at) * 1000) AS "fetchedAt"
    FROM sections WHERE character_id = ANY(${characterIds})`.then(sortByAge)

// PostgreSQL would have to copy the data in order to sort it.
const sortByAge = <Row extends SectionHeader>(rows: readonly Row[]): Row[] =>
  rows.toSorted((a, b) => a.fetchedAt - b.fetchedAt || a.source.localeCompare(b.source))
