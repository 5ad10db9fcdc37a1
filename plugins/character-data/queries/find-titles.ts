import { defineQuery, z } from '@muster-auth/sdk'
import { sortBy } from 'es-toolkit'
import { editors, limitName, matchFields, MAX_MATCHES, searchInput } from './shared.ts'

const titleSchema = z.object({ ...matchFields, corporationName: z.string() }).meta({
  title: 'EveTitle',
  description: 'A title of a corporation. Its id is that of the corporation and its own.',
})

export const findTitlesQuery = defineQuery({
  name: 'findEveTitles',
  description: `Finds up to ${MAX_MATCHES} titles that members hold, by their name or their corporation’s. Needs ${editors.permission}.`,
  guard: editors,
  input: searchInput,
  output: z.array(titleSchema),
  async resolve({ search }, { sql, organizations }) {
    // A title that was renamed has its newest name.
    const stored = await sql<{ corporationId: string; id: string; name: string }>`
      SELECT DISTINCT ON (1, 2) corporation_id AS "corporationId", title ->> 'id' AS id, title ->> 'name' AS name
      FROM sections, json_array_elements(data) AS title WHERE section = 'titles' ORDER BY 1, 2, fetched_at DESC`
    const corporations = await organizations.getMany([...new Set(stored.map((row) => row.corporationId))])
    const titles = stored.map(({ corporationId, id, name }) => {
      const corporationName = corporations.get(corporationId)?.name || corporationId
      return {
        id: `${corporationId}:${id}`,
        name: limitName(name || `#${id}`),
        corporationName,
        detail: corporationName,
      }
    })
    const matches = titles.filter(({ name, corporationName }) =>
      [name, corporationName].some((text) => text.toLowerCase().includes(search.toLowerCase())),
    )
    return sortBy(matches, ['name', 'corporationName']).slice(0, MAX_MATCHES)
  },
})
