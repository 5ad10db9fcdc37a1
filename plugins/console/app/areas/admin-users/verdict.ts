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

function ofMember({ smartGroup }: Group, { requirements, gracePeriods }: Standing) {
  const some = (wanted: string) => requirements?.some(({ outcome }) => outcome === wanted)
  if (!requirements) return 'memberUntold'
  if (requirements.length === 0) return smartGroup ? 'memberUnchecked' : 'memberByHand'
  if (some('FAIL') && smartGroup?.checkOnlyOnJoin) return 'memberCheckedOnce'
  if (gracePeriods?.length) return 'memberInGrace'
  if (some('FAIL')) return 'memberFailing'
  return some('UNKNOWN') ? 'memberUnknown' : 'memberPassing'
}

function ofOutsider(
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
export const verdictOf = (group: Group, standing: Standing) =>
  standing.isMember ? ofMember(group, standing) : ofOutsider(group, standing)

export type Verdict = ReturnType<typeof verdictOf>
