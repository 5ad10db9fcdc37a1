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
 * Returns a pass for an exempt user, and undefined if the filter itself must decide. As in Alliance Auth, a
 * user without a main character fails a filter that has exemptions.
 */
export function checkExemptions(
  main: Character | null,
  config: { exemptCorporationIds: string[]; exemptAllianceIds: string[] },
): FilterResult | undefined {
  if (config.exemptCorporationIds.length + config.exemptAllianceIds.length === 0) return undefined
  if (!main) return NO_MAIN
  const { corporation, alliance } = main
  const organization =
    (config.exemptCorporationIds.includes(corporation.id) && corporation) ||
    (alliance && config.exemptAllianceIds.includes(alliance.id) && alliance)
  return organization
    ? { check: true, message: `Exempt: ${main.name} is in ${organization.name}` }
    : undefined
}
