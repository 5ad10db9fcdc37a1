import type { PluginContext } from '@muster-auth/sdk'
import type { Section } from '../sections.ts'

/** Returns the sections that EVE has refused for so long that filters no longer wait for them, by character id. */
export async function loadRefusedSections(
  { sql }: PluginContext,
  characterIds: readonly string[],
): Promise<Map<string, Section[]>> {
  const rows = await sql<{ id: string; sections: Section[] }>`
    SELECT character_id AS id, array_agg(section) AS sections FROM fetches
    WHERE is_refused AND character_id = ANY(${characterIds}) GROUP BY 1`
  return new Map(rows.map(({ id, sections }) => [id, sections]))
}
