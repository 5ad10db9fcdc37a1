// The routes of ESI that are used. Ids are numbers there, and strings everywhere else.
import { z, type Organization, type OrganizationKind } from '@muster-auth/sdk'
import { ask, type Esi } from './esi.ts'
import { DAY, HOUR } from './time.ts'

/** Where a character is. */
export interface Affiliation {
  readonly characterId: string
  readonly corporationId: string
  readonly allianceId: string | null
  readonly factionId: string | null
}

const eveId = z.int().positive().transform(String)
const name = z.string().trim().min(1)
const named = z.array(z.object({ id: eveId, name }))

const affiliation = z
  .object({
    character_id: eveId,
    corporation_id: eveId,
    alliance_id: eveId.nullish(),
    faction_id: eveId.nullish(),
  })
  .transform((row): Affiliation => ({
    characterId: row.character_id,
    corporationId: row.corporation_id,
    allianceId: row.alliance_id ?? null,
    factionId: row.faction_id ?? null,
  }))

/** Takes up to 1,000 ids. One that is invalid has them all refused. */
export const fetchAffiliations = (esi: Esi, ids: readonly string[]) =>
  ask(esi, { path: '/characters/affiliation', body: ids.map(Number), shape: z.array(affiliation) })

/** Whether ESI says in so many words that the character has been deleted. */
export async function isDeleted(esi: Esi, id: string): Promise<boolean> {
  const reply = await ask(esi, { path: `/characters/${id}`, shape: z.object({ name }), keepMs: DAY })
  return 'refusal' in reply && /delet/i.test(reply.refusal)
}

export async function fetchOrganization(
  esi: Esi,
  kind: OrganizationKind,
  id: string,
): Promise<Organization | undefined> {
  if (kind === 'faction') {
    const { data } = await ask(esi, {
      path: '/universe/names',
      body: [Number(id)],
      shape: named,
      keepMs: DAY,
    })
    return data?.[0] && { id, name: data[0].name, ticker: '' }
  }
  const shape = z.object({ name, ticker: z.string() })
  const { data } = await ask(esi, { path: `/${kind}s/${id}`, shape, keepMs: HOUR })
  return data && { id, ...data }
}

/** The corporations and alliances of exactly this name. */
export async function fetchNamed(esi: Esi, wanted: string) {
  const shape = z.object({ corporations: named.default([]), alliances: named.default([]) })
  const { data } = await ask(esi, { path: '/universe/ids', body: [wanted], shape, keepMs: 12 * HOUR })
  return { corporation: data?.corporations ?? [], alliance: data?.alliances ?? [] }
}
