import type { Character, Organization } from '@muster-auth/sdk'
import type { EveContext } from './context.ts'
import { fetchOrganization, type Affiliation } from './esi/endpoints.ts'
import { catchOutage, type OutageError } from './outage.ts'

/** A character's corporation, alliance and faction, with their names. */
export type CharacterOrganizations = Omit<Character, 'id' | 'name'>

const KINDS = ['corporation', 'alliance', 'faction'] as const

/**
 * One failed lookup may concern only one organization, so the others go on. This many mean that ESI is down.
 */
const MAX_FAILED_LOOKUPS = 10

/**
 * Turns the ids in affiliations into organizations. Only organizations that Muster does not know yet are
 * fetched. A character is left out if any of its organizations cannot be resolved, because a partial result
 * would be wrong.
 */
export async function resolveOrganizations(
  context: EveContext,
  affiliations: readonly Affiliation[],
): Promise<{ byCharacterId: Map<string, CharacterOrganizations>; outage: OutageError | undefined }> {
  const kindsById = new Map(
    affiliations.flatMap((affiliation) =>
      KINDS.flatMap((kind) => {
        const id = affiliation[`${kind}Id`]
        return id ? [[id, kind] as const] : []
      }),
    ),
  )
  const known = await context.organizations.get([...kindsById.keys()])
  const organizations = new Map<string, Organization | undefined>(known.map((each) => [each.id, each]))
  const outages: OutageError[] = []
  for (const [id, kind] of kindsById) {
    if (organizations.has(id) || outages.length === MAX_FAILED_LOOKUPS) continue
    const outage = await catchOutage(async () =>
      organizations.set(id, await fetchOrganization(context, kind, id)),
    )
    if (outage) outages.push(outage)
  }

  const byCharacterId = new Map<string, CharacterOrganizations>()
  for (const { characterId, corporationId, allianceId, factionId } of affiliations) {
    const corporation = organizations.get(corporationId)
    const alliance = allianceId === null ? null : organizations.get(allianceId)
    const faction = factionId === null ? null : organizations.get(factionId)
    if (corporation && alliance !== undefined && faction !== undefined)
      byCharacterId.set(characterId, { corporation, alliance, faction })
  }
  return { byCharacterId, outage: outages[0] }
}
