import type { Character, Organization } from '@muster-auth/sdk'
import { untilOutage, type Esi, type Outage } from './esi.ts'
import { fetchOrganization, type Affiliation } from './routes.ts'

/** An affiliation with its names. */
export type Place = Omit<Character, 'id' | 'name'>

const KINDS = ['corporation', 'alliance', 'faction'] as const

/** A failure may be one organization's alone, and must not hold up the others. This many mean that ESI is down. */
const MOST_FAILURES = 10

/**
 * The place of each character, by its id. Only new organizations are looked up. A character is left out if any
 * of its own cannot be named: half a place would be a false one.
 */
export async function placesOf(
  esi: Esi,
  affiliations: readonly Affiliation[],
): Promise<{ places: Map<string, Place>; outage: Outage | undefined }> {
  const kinds = new Map(
    affiliations.flatMap((affiliation) =>
      KINDS.flatMap((kind) => {
        const id = affiliation[`${kind}Id`]
        return id ? [[id, kind] as const] : []
      }),
    ),
  )
  const known = await esi.organizations.get([...kinds.keys()])
  const named = new Map<string, Organization | undefined>(known.map((each) => [each.id, each]))
  const outages: Outage[] = []
  for (const [id, kind] of kinds) {
    if (named.has(id) || outages.length === MOST_FAILURES) continue
    const outage = await untilOutage(async () => named.set(id, await fetchOrganization(esi, kind, id)))
    if (outage) outages.push(outage)
  }

  const places = new Map<string, Place>()
  for (const { characterId, corporationId, allianceId, factionId } of affiliations) {
    const corporation = named.get(corporationId)
    const alliance = allianceId === null ? null : named.get(allianceId)
    const faction = factionId === null ? null : named.get(factionId)
    if (corporation && alliance !== undefined && faction !== undefined)
      places.set(characterId, { corporation, alliance, faction })
  }
  return { places, outage: outages[0] }
}
