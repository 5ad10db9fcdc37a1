interface Group {
  readonly isInternal: boolean
  readonly isOpen: boolean
  readonly smartGroup: {
    readonly isAuto: boolean
    readonly isEnabled: boolean
    readonly checkOnlyOnJoin: boolean
  } | null
}

interface Standing {
  readonly isMember: boolean
  readonly request: object | null
  readonly obstacles: readonly { readonly code: string }[]
  readonly requirements: readonly { readonly outcome: string }[] | null
  readonly gracePeriods: readonly object[] | null
}

function getMemberStatus({ smartGroup }: Group, { requirements, gracePeriods }: Standing) {
  const hasOutcome = (wanted: string) => requirements?.some(({ outcome }) => outcome === wanted)
  if (!requirements) return 'memberUntold'
  if (requirements.length === 0) return smartGroup ? 'memberUnchecked' : 'memberByHand'
  if (hasOutcome('FAIL') && smartGroup?.checkOnlyOnJoin) return 'memberCheckedOnce'
  if (gracePeriods?.length) return 'memberInGrace'
  if (hasOutcome('FAIL')) return 'memberFailing'
  return hasOutcome('UNKNOWN') ? 'memberUnknown' : 'memberPassing'
}

function getNonMemberStatus(
  { smartGroup, isInternal, isOpen }: Group,
  { obstacles, requirements, request }: Standing,
) {
  if (obstacles.some(({ code }) => !code.startsWith('filter_'))) return 'barred'
  if (obstacles.some(({ code }) => code === 'filter_failed')) return 'failing'
  if (obstacles.length > 0) return 'unknown'
  if (request) return 'waiting'
  if (smartGroup?.isEnabled === false) return 'switchedOff'
  if (!requirements) return 'untold'
  if (smartGroup?.isAuto) return requirements.length > 0 ? 'aboutToJoin' : 'noRequirements'
  if (isInternal) return 'notAdded'
  return isOpen ? 'notJoined' : 'notAsked'
}

/** Returns the status that best explains why a user is in a group or not. */
export const getMembershipStatus = (group: Group, standing: Standing) =>
  standing.isMember ? getMemberStatus(group, standing) : getNonMemberStatus(group, standing)

export type MembershipStatus = ReturnType<typeof getMembershipStatus>
