import { ref, z, type Character, type FilterResult } from '@muster-auth/sdk'
import { NO_MAIN } from './results.ts'

const DESCRIPTION = 'A user whose main is in one of these passes, or fails if the filter is negated.'

export const exemptionFields = {
  exemptCorporationIds: z
    .array(ref.corporation())
    .default([])
    .meta({ title: 'Exempt corporations', description: DESCRIPTION }),
  exemptAllianceIds: z
    .array(ref.alliance())
    .default([])
    .meta({ title: 'Exempt alliances', description: DESCRIPTION }),
}

/**
 * Builds a check that returns a pass for an exempt user, and undefined if the filter itself must decide. As in
 * Alliance Auth, a user without a main character fails a filter that has exemptions.
 */
export function createExemptionCheck(config: {
  exemptCorporationIds: string[]
  exemptAllianceIds: string[]
}): (main: Character | null) => FilterResult | undefined {
  const corporationIds = new Set(config.exemptCorporationIds)
  const allianceIds = new Set(config.exemptAllianceIds)
  return (main) => {
    if (corporationIds.size + allianceIds.size === 0) return undefined
    if (!main) return NO_MAIN
    const { corporation, alliance } = main
    const organization =
      (corporationIds.has(corporation.id) && corporation) ||
      (alliance && allianceIds.has(alliance.id) && alliance)
    return organization
      ? { check: true, message: `Exempt: ${main.name} is in ${organization.name}` }
      : undefined
  }
}
