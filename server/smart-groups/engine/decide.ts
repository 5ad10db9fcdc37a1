import type { FilterResult } from '@muster-auth/sdk'
import type { Filter } from '../../filter-engine/catalogue.ts'
import { toOutcome, type Outcome } from '../../filter-engine/evaluator.ts'
import type { Subject } from '../../filter-engine/facts.ts'
import { readMessage } from '../../filter-engine/run-filter.ts'
import { closedToState, type RecordedResult } from '../../groups/members.ts'
import { DAY, addMilliseconds } from '../../platform/time.ts'
import type { Rule } from './rules.ts'

export interface Grace {
  readonly filterId: number
  readonly expiresAt: Date
}

/** One user before one smart group. */
export interface EvaluationInput {
  readonly rule: Rule
  readonly user: Subject
  /** One for each of the rule's filters, in their order. */
  readonly results: readonly FilterResult[]
}

/** What should change for one user in one smart group. */
export interface Decision {
  readonly rule: Rule
  readonly userId: number
  readonly username: string
  readonly action: 'add' | 'remove' | 'keep'
  readonly reason: string
  readonly results: readonly RecordedResult[]
  readonly gracesStarted: readonly Grace[]
  /** Filters that pass again. */
  readonly gracesCancelled: readonly number[]
}

/** A decision with keys for all that speaks against the user: barriers, and the ids of failed filters. */
export interface Ruling extends Decision {
  readonly grounds: readonly string[]
}

/** What is on record about a member. */
export interface Standing {
  readonly graces: readonly Grace[]
  /** The grounds on which their removal was rejected. */
  readonly spared: readonly string[]
}

export function isMember({ rule, user }: Pick<EvaluationInput, 'rule' | 'user'>): boolean {
  const groupId = rule.group.id
  return user.groups.some(({ id }) => id === groupId)
}

const BARRIERS = {
  deactivated: ({ user }: EvaluationInput) => (user.isActive ? undefined : 'The user is deactivated.'),
  noMain: ({ rule, user }: EvaluationInput) =>
    rule.requiresMain && user.mainCharacterId === null ? 'The user has no main character.' : undefined,
  state: ({ rule, user }: EvaluationInput) =>
    rule.stateIds.length > 0 && !rule.stateIds.includes(Number(user.state.id))
      ? closedToState(user.state.name)
      : undefined,
}

/** What keeps a user out whatever the filters say. No grace is given for it. */
export const barrier = (subject: EvaluationInput): string | undefined =>
  BARRIERS.deactivated(subject) ?? BARRIERS.noMain(subject) ?? BARRIERS.state(subject)

const barriersOf = (subject: EvaluationInput) =>
  Object.entries(BARRIERS).flatMap(([ground, test]) => {
    const reason = test(subject)
    return reason ? { ground, reason } : []
  })

/** The filters that gave a certain answer. */
export const answering = ({ rule, results }: EvaluationInput, check: boolean | null): Filter[] =>
  rule.filters.filter((_, position) => results[position]?.check === check)

export const groundOf = ({ id }: Filter): string => String(id)

export const groundsOf = (subject: EvaluationInput): string[] => [
  ...barriersOf(subject).map(({ ground }) => ground),
  ...answering(subject, false).map(groundOf),
]

export const isForDeactivation = ({ grounds }: Ruling): boolean =>
  grounds.includes('deactivated' satisfies keyof typeof BARRIERS)

/** Whether the user could join now. UNKNOWN neither admits nor removes. */
export function verdict(subject: EvaluationInput): Outcome {
  const { rule, results } = subject
  let passed = 0
  let ignored = 0
  for (let position = 0; position < results.length; position++) {
    const check = results[position]?.check
    if (check === false) return 'FAIL'
    if (check) passed += 1
    else if (rule.ignoreMissingFilters && rule.filters[position]?.problems.length) ignored += 1
  }
  if (barrier(subject)) return 'FAIL'
  // If every filter were ignored, everyone would get in.
  return passed + ignored === results.length && (passed > 0 || ignored === 0) ? 'PASS' : 'UNKNOWN'
}

export const recordedResults = ({ rule, results }: EvaluationInput): RecordedResult[] =>
  results.map((result, position) => ({
    filterId: String(rule.filters[position]?.id),
    filterName: rule.filters[position]?.name ?? '',
    outcome: toOutcome(result),
    message: readMessage(result),
  }))

/** Such as "In the alliance (Ada is in no alliance); Has Discord". */
export const describeResults = (results: readonly RecordedResult[]): string =>
  results.map(({ filterName, message }) => (message ? `${filterName} (${message})` : filterName)).join('; ')

function ruling(subject: EvaluationInput, action: Decision['action'], reason: string): Ruling {
  const { rule, user } = subject
  return {
    rule,
    userId: Number(user.id),
    username: user.username,
    action,
    reason,
    results: recordedResults(subject),
    grounds: action === 'remove' ? groundsOf(subject) : [],
    gracesStarted: [],
    gracesCancelled: [],
  }
}

function failure(subject: EvaluationInput, filters: readonly Filter[]): string {
  const ids = new Set(filters.map(({ id }) => String(id)))
  return `Fails: ${describeResults(recordedResults(subject).filter(({ filterId }) => ids.has(filterId)))}`
}

/** What a smart group that is in force does about a user, if anything. */
export function decide(
  subject: EvaluationInput,
  { graces, spared }: Standing,
  now: Date,
): Ruling | undefined {
  const { rule, results } = subject
  if (!isMember(subject)) {
    return rule.isAuto && verdict(subject) === 'PASS'
      ? ruling(subject, 'add', 'Passes the filters.')
      : undefined
  }
  if (graces.length === 0) {
    const isFine = !barrier(subject) && results.every(({ check }) => check !== false)
    if (isFine || rule.checkOnlyOnJoin) return undefined
  } else if (rule.checkOnlyOnJoin) {
    const gracesCancelled = graces.map(({ filterId }) => filterId)
    return { ...ruling(subject, 'keep', 'Members are no longer checked.'), gracesCancelled }
  }

  const graceOf = (filter: Filter) => graces.find(({ filterId }) => filterId === filter.id)
  const gracesCancelled = answering(subject, true)
    .filter(graceOf)
    .map(({ id }) => id)
  const failing = answering(subject, false).filter((filter) => !spared.includes(groundOf(filter)))
  const fatal = failing.filter((filter) => {
    const grace = graceOf(filter)
    return !rule.allowGrace || (grace ? grace.expiresAt <= now : filter.graceDays === 0)
  })
  const barred = barriersOf(subject).find(({ ground }) => !spared.includes(ground))
  if (barred || fatal.length > 0) {
    return { ...ruling(subject, 'remove', barred?.reason ?? failure(subject, fatal)), gracesCancelled }
  }

  const newlyFailing = failing.filter((filter) => !graceOf(filter))
  if (newlyFailing.length === 0 && gracesCancelled.length === 0) return undefined
  return {
    ...ruling(subject, 'keep', newlyFailing.length > 0 ? failure(subject, newlyFailing) : 'Passes again.'),
    gracesStarted: newlyFailing.map(({ id, graceDays }) => ({
      filterId: id,
      expiresAt: addMilliseconds(now, graceDays * DAY),
    })),
    gracesCancelled,
  }
}
