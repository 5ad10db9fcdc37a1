// Turns the results of filters into a decision about one user in one smart group. Everything here is pure.
import type { FilterResult } from '@muster-auth/sdk'
import type { LoadedFilter } from '../../filter-engine/catalogue.ts'
import { toOutcome, type Outcome } from '../../filter-engine/evaluator.ts'
import type { UserFacts } from '../../filter-engine/facts.ts'
import { readMessage } from '../../filter-engine/run-filter.ts'
import { formatStateLimitReason, type RecordedResult } from '../../groups/members.ts'
import { DAY, addMilliseconds } from '../../platform/time.ts'
import type { Rule } from './rules.ts'

export interface Grace {
  readonly filterId: number
  readonly expiresAt: Date
}

/** A user, a smart group, and what the group's filters say about the user. */
export interface EvaluationInput {
  readonly rule: Rule
  readonly user: UserFacts
  /** One result for each of the rule's filters, in their order. */
  readonly results: readonly FilterResult[]
}

/** What lets a member stay in a group although they fail. */
export interface Exemptions {
  readonly graces: readonly Grace[]
  /** The reasons for which the member's removal was held and then rejected. */
  readonly reasonKeys: readonly string[]
}

/** What should change for one user in one smart group. */
export interface Decision {
  readonly rule: Rule
  readonly userId: number
  readonly username: string
  readonly action: 'add' | 'remove' | 'keep'
  readonly reason: string
  /** For a removal, the keys of all the user's barriers and failed filters. */
  readonly reasonKeys: readonly string[]
  /** True for the removal of a deactivated user, which the brake never holds. */
  readonly bypassesBrake: boolean
  readonly results: readonly RecordedResult[]
  readonly gracesStarted: readonly Grace[]
  /** The ids of the filters whose grace periods are cancelled. */
  readonly gracesCancelled: readonly number[]
}

const NONE = [] as const

/** Returns what a smart group that is in force should do about a user, or undefined if nothing changes. */
export function decide(input: EvaluationInput, exemptions: Exemptions, now: Date): Decision | undefined {
  const { rule, results } = input
  const { graces } = exemptions
  if (!isMember(input)) {
    const isAdmitted = rule.isAuto && getJoinOutcome(input) === 'PASS'
    return isAdmitted ? createDecision(input, 'add', 'Passes the filters.') : undefined
  }
  if (graces.length === 0) {
    const failsNothing = !findBarrier(input) && results.every(({ check }) => check !== false)
    if (failsNothing || rule.checkOnlyOnJoin) return undefined
  } else if (rule.checkOnlyOnJoin) {
    const gracesCancelled = graces.map(({ filterId }) => filterId)
    return { ...createDecision(input, 'keep', 'Members are no longer checked.'), gracesCancelled }
  }

  const findGrace = (filter: LoadedFilter) => graces.find(({ filterId }) => filterId === filter.id)
  const gracesCancelled = listFiltersByCheck(input, true)
    .filter(findGrace)
    .map(({ id }) => id)
  const failing = listFiltersByCheck(input, false).filter(
    (filter) => !exemptions.reasonKeys.includes(toReasonKey(filter)),
  )
  const failingWithoutGrace = failing.filter((filter) => {
    const grace = findGrace(filter)
    return !rule.allowGrace || (grace ? grace.expiresAt <= now : filter.graceDays === 0)
  })
  const firstBarrier = listBarriers(input).find(({ key }) => !exemptions.reasonKeys.includes(key))
  if (firstBarrier || failingWithoutGrace.length > 0) {
    const reason = firstBarrier?.reason ?? describeFailure(input, failingWithoutGrace)
    return { ...createDecision(input, 'remove', reason), gracesCancelled }
  }

  const newlyFailing = failing.filter((filter) => !findGrace(filter))
  if (newlyFailing.length === 0 && gracesCancelled.length === 0) return undefined
  const reason = newlyFailing.length > 0 ? describeFailure(input, newlyFailing) : 'Passes again.'
  return {
    ...createDecision(input, 'keep', reason),
    gracesStarted: newlyFailing.map(({ id, graceDays }) => ({
      filterId: id,
      expiresAt: addMilliseconds(now, graceDays * DAY),
    })),
    gracesCancelled,
  }
}

/** Tells whether the user could join now. UNKNOWN neither admits nor removes. */
export function getJoinOutcome(input: EvaluationInput): Outcome {
  const { rule, results } = input
  let passed = 0
  let ignored = 0
  for (let position = 0; position < results.length; position++) {
    const check = results[position]?.check
    if (check === false) return 'FAIL'
    if (check) passed += 1
    else if (rule.ignoreMissingFilters && rule.filters[position]?.problems.length) ignored += 1
  }
  if (findBarrier(input)) return 'FAIL'
  // At least one filter must really pass, or a group whose filters are all ignored would admit everyone.
  return passed + ignored === results.length && (passed > 0 || ignored === 0) ? 'PASS' : 'UNKNOWN'
}

export function isMember({ rule, user }: Pick<EvaluationInput, 'rule' | 'user'>): boolean {
  const groupId = rule.group.id
  return user.groups.some(({ id }) => id === groupId)
}

/** The names of the barriers are stored as the reason keys of held removals, so they must not change. */
const BARRIERS = {
  deactivated: ({ user }: EvaluationInput) => (user.isActive ? undefined : 'The user is deactivated.'),
  noMain: ({ rule, user }: EvaluationInput) =>
    rule.requiresMain && user.mainCharacterId === null ? 'The user has no main character.' : undefined,
  state: ({ rule, user }: EvaluationInput) =>
    rule.stateIds.length > 0 && !rule.stateIds.includes(Number(user.state.id))
      ? formatStateLimitReason(user.state.name)
      : undefined,
}

/** Returns what keeps a user out whatever the filters say. A barrier has no grace period. */
export const findBarrier = (input: EvaluationInput): string | undefined =>
  BARRIERS.deactivated(input) ?? BARRIERS.noMain(input) ?? BARRIERS.state(input)

const listBarriers = (input: EvaluationInput) =>
  Object.entries(BARRIERS).flatMap(([key, getReason]) => {
    const reason = getReason(input)
    return reason ? { key, reason } : []
  })

const listFiltersByCheck = ({ rule, results }: EvaluationInput, check: boolean | null): LoadedFilter[] =>
  rule.filters.filter((_, position) => results[position]?.check === check)

const toReasonKey = ({ id }: LoadedFilter): string => String(id)

/** The keys of the user's barriers, and of the filters that the user fails. */
export const listFailingKeys = (input: EvaluationInput): string[] => [
  ...listBarriers(input).map(({ key }) => key),
  ...listFiltersByCheck(input, false).map(toReasonKey),
]

/** The keys of the filters that gave no answer for the user. */
export const listUnknownKeys = (input: EvaluationInput): string[] =>
  listFiltersByCheck(input, null).map(toReasonKey)

function createDecision(input: EvaluationInput, action: Decision['action'], reason: string): Decision {
  const { rule, user } = input
  return {
    rule,
    userId: Number(user.id),
    username: user.username,
    action,
    reason,
    reasonKeys: action === 'remove' ? listFailingKeys(input) : NONE,
    bypassesBrake: action === 'remove' && !user.isActive,
    results: toRecordedResults(input),
    gracesStarted: NONE,
    gracesCancelled: NONE,
  }
}

export const toRecordedResults = ({ rule, results }: EvaluationInput): RecordedResult[] =>
  results.map((result, position) => ({
    filterId: String(rule.filters[position]?.id),
    filterName: rule.filters[position]?.name ?? '',
    outcome: toOutcome(result),
    message: readMessage(result),
  }))

/** Returns a text such as "In the alliance (Ada is in no alliance); Has Discord". */
export const describeResults = (results: readonly RecordedResult[]): string =>
  results.map(({ filterName, message }) => (message ? `${filterName} (${message})` : filterName)).join('; ')

function describeFailure(input: EvaluationInput, filters: readonly LoadedFilter[]): string {
  const ids = new Set(filters.map(({ id }) => String(id)))
  return `Fails: ${describeResults(toRecordedResults(input).filter(({ filterId }) => ids.has(filterId)))}`
}
