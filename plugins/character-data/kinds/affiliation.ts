// Limits a filter to characters in some corporations and alliances.
import { ref, z, type Character, type Message, type RefKind } from '@muster-auth/sdk'
import { createFinding, type Finding } from '../evaluation/findings.ts'
import { listAlternatives } from '../evaluation/wording.ts'
import { MAX_LIST_LENGTH } from './fields.ts'

export const affiliationFields = {
  corporationIds: z.array(ref.corporation()).max(MAX_LIST_LENGTH).default([]).meta({
    title: 'Only in these corporations',
    description: 'Leave this empty for any corporation.',
  }),
  allianceIds: z.array(ref.alliance()).max(MAX_LIST_LENGTH).default([]).meta({
    title: 'Only in these alliances',
    description: 'If corporations are listed too, the character must be in one of each.',
  }),
}

interface Affiliations {
  readonly corporationIds: readonly string[]
  readonly allianceIds?: readonly string[]
}

const ELSEWHERE = {
  ...createFinding(false, '{character} is not in a corporation that counts'),
  ignoresData: true,
}

/** Returns a finding for a character outside the listed organizations. That is public, so it takes no token. */
export function findElsewhere(
  { corporation, alliance }: Character,
  { corporationIds, allianceIds = [] }: Affiliations,
): Finding | undefined {
  const isInside =
    (corporationIds.length === 0 || corporationIds.includes(corporation.id)) &&
    (allianceIds.length === 0 || allianceIds.includes(alliance?.id ?? ''))
  return isInside ? undefined : ELSEWHERE
}

export function describeAffiliations(
  condition: Message,
  { corporationIds, allianceIds }: Required<Affiliations>,
  nameOf: (kind: RefKind, id: string) => string,
): Message {
  const corporations = listAlternatives(corporationIds.map((id) => nameOf('corporation', id)))
  const alliances = listAlternatives(allianceIds.map((id) => nameOf('alliance', id)))
  if (corporations && alliances)
    return {
      key: '{condition} as a member of {corporations} in {alliances}',
      values: { condition, corporations, alliances },
    }
  const names = corporations || alliances
  return names ? { key: '{condition} as a member of {names}', values: { condition, names } } : condition
}
