// Corporations and alliances can be renamed, so those that members are in are looked up again once a day.
import type { Character, Organization } from '@muster-auth/sdk'
import { isEqual } from 'es-toolkit'
import type { EveContext } from './context.ts'
import { fetchOrganization } from './esi/endpoints.ts'
import { catchOutage } from './outage.ts'
import { addMilliseconds, DAY, HOUR } from './time.ts'

/** At the default schedule, this allows for over 14,000 organizations. */
const LOOKUPS_PER_RUN = 100

export async function refreshOrganizationNames(
  context: EveContext,
  characters: readonly Character[],
): Promise<void> {
  const { sql, now } = context
  const owners = await context.characters.owners(characters.map(({ id }) => id))
  const known = new Map<string, { kind: 'corporation' | 'alliance'; organization: Organization }>()
  for (const { corporation, alliance } of characters.filter(({ id }) => owners.has(id))) {
    known.set(corporation.id, { kind: 'corporation', organization: corporation })
    if (alliance) known.set(alliance.id, { kind: 'alliance', organization: alliance })
  }
  const due = await sql<{ id: string }>`
    SELECT id FROM unnest(${[...known.keys()]}::text[]) AS id LEFT JOIN name_lookups USING (id)
    WHERE due_at IS NULL OR due_at <= ${now()} ORDER BY due_at NULLS FIRST, id LIMIT ${LOOKUPS_PER_RUN}`

  for (const { kind, organization } of due.flatMap(({ id }) => known.get(id) ?? [])) {
    const { id } = organization
    const outage = await catchOutage(async () => {
      const current = await fetchOrganization(context, kind, id)
      if (current && !isEqual(current, organization)) await context.organizations.save(kind, [current])
    })
    await sql`
      INSERT INTO name_lookups VALUES (${id}, ${addMilliseconds(now(), outage ? HOUR : DAY)})
      ON CONFLICT (id) DO UPDATE SET due_at = excluded.due_at`
    if (outage)
      return context.log.warn('Names of organizations were not all refreshed', { reason: outage.message })
  }
}
