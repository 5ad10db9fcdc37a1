import { ref, z, type Character, type FilterAnswer, type Message, type RefKind } from '@muster-auth/sdk'
import { chooseSentence, listAlternatives } from './messages.ts'
import { LazyResult, NO_MAIN } from './results.ts'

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

interface Exemptions {
  readonly exemptCorporationIds: string[]
  readonly exemptAllianceIds: string[]
}

const SENTENCES = [
  '{requirement}. A user whose main character is in {names} always passes, and a user without a main character always fails',
  '{requirement}. A user whose main character is in {names} always fails, and a user without a main character always passes',
] as const

/** Follows the sentence of a filter with a sentence about its exemptions, if it has any. */
export function describeExemptions(
  requirement: Message,
  config: Exemptions & { negate: boolean },
  nameOf: (kind: RefKind, id: string) => string,
): Message {
  const names = [
    ...config.exemptCorporationIds.map((id) => nameOf('corporation', id)),
    ...config.exemptAllianceIds.map((id) => nameOf('alliance', id)),
  ]
  if (names.length === 0) return requirement
  return chooseSentence(SENTENCES, config, { requirement, names: listAlternatives(names) })
}

const explain = (values: Message['values']): Message => ({
  key: 'Exempt: {character} is in {organization}',
  values,
})

/**
 * Builds a check that returns a pass for an exempt user, and undefined if the filter itself must decide. As in
 * Alliance Auth, a user without a main character fails a filter that has exemptions.
 */
export function createExemptionCheck(
  config: Exemptions,
): (main: Character | null) => FilterAnswer | undefined {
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
      ? new LazyResult(true, explain, { character: main.name, organization: organization.name })
      : undefined
  }
}
