import type { FilterResult } from '@muster-auth/sdk'
import type { Filter } from '../filters/catalogue.ts'
import { outcomeOf, type Outcome } from '../filters/evaluator.ts'
import type { Subject } from '../filters/facts.ts'
import { closedToState, type RecordedResult } from '../groups/membership.ts'
import { DAY, later } from '../platform/time.ts'
import type { Rule } from './rulebook.ts'

export interface Grace {
  readonly filterId: number
  readonly expiresAt: Date
}

/** One user before one smart group. */
export interface Case {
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

export const isMember = ({ rule, user }: Case): boolean => user.groups.includes(rule.group)

/** What keeps a user out whatever the filters say. No grace is given for it. */
export function barrier({ rule, user }: Case): string | undefined {
  if (!user.isActive) return 'The user is deactivated.'
  if (rule.requiresMain && user.mainCharacterId === null) return 'The user has no main character.'
  if (rule.stateIds.length > 0 && !rule.stateIds.includes(Number(user.state.id)))
    return closedToState(user.state.name)
  return undefined
}

/** Whether the user could join now. UNKNOWN neither admits nor removes. */
export function verdict(subject: Case): Outcome {
  const { rule, results } = subject
  let passed = 0
  let ignored = 0
  for (const [position, { check }] of results.entries()) {
    if (check === false) return 'FAIL'
    if (check) passed += 1
    else if (rule.ignoreMissingFilters && rule.filters[position]?.problems.length) ignored += 1
  }
  if (barrier(subject)) return 'FAIL'
  // If every filter were ignored, everyone would get in.
  return passed + ignored === results.length && (passed > 0 || ignored === 0) ? 'PASS' : 'UNKNOWN'
}

export const recordedResults = ({ rule, results }: Case): RecordedResult[] =>
  results.map((result, position) => ({
    filterId: String(rule.filters[position]?.id),
    filterName: rule.filters[position]?.name ?? '',
    outcome: outcomeOf(result),
    message: result.message,
  }))

/** Such as "In the alliance (Ada is in no alliance); Has Discord". */
export const describeResults = (results: readonly RecordedResult[]): string =>
  results.map(({ filterName, message }) => (message ? `${filterName} (${message})` : filterName)).join('; ')

function decision(subject: Case, action: Decision['action'], reason: string): Decision {
  const { rule, user } = subject
  const results = recordedResults(subject)
  const { username } = user
  return {
    rule,
    userId: Number(user.id),
    username,
    action,
    reason,
    results,
    gracesStarted: [],
    gracesCancelled: [],
  }
}

/** What a smart group that is in force does about a user, if anything. */
export function decide(subject: Case, graces: readonly Grace[], now: Date): Decision | undefined {
  const { rule, results } = subject
  if (!isMember(subject)) {
    return rule.isAuto && verdict(subject) === 'PASS'
      ? decision(subject, 'add', 'Passes the filters.')
      : undefined
  }
  if (rule.checkOnlyOnJoin) return undefined
  const barred = barrier(subject)
  if (barred) return decision(subject, 'remove', barred)
  if (graces.length === 0 && results.every(({ check }) => check !== false)) return undefined

  const graceOf = (filter: Filter) => graces.find(({ filterId }) => filterId === filter.id)
  const withCheck = (check: boolean) =>
    rule.filters.filter((_, position) => results[position]?.check === check)
  const describe = (filters: Filter[]) =>
    describeResults(
      recordedResults(subject).filter(({ filterId }) => filters.some(({ id }) => String(id) === filterId)),
    )

  const failing = withCheck(false)
  const fatal = failing.filter((filter) => {
    const grace = graceOf(filter)
    return !rule.allowGrace || (grace ? grace.expiresAt <= now : filter.graceDays === 0)
  })
  if (fatal.length > 0) return decision(subject, 'remove', `Fails: ${describe(fatal)}`)

  const newlyFailing = failing.filter((filter) => !graceOf(filter))
  const gracesCancelled = withCheck(true)
    .filter(graceOf)
    .map(({ id }) => id)
  if (newlyFailing.length === 0 && gracesCancelled.length === 0) return undefined
  return {
    ...decision(
      subject,
      'keep',
      newlyFailing.length > 0 ? `Fails: ${describe(newlyFailing)}` : 'Passes again.',
    ),
    gracesStarted: newlyFailing.map(({ id, graceDays }) => ({
      filterId: id,
      expiresAt: later(now, graceDays * DAY),
    })),
    gracesCancelled,
  }
}
