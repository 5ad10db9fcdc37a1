// Turns the results of filters into a decision about one user in one smart group. Everything here is pure.
import { BYPASS_KEY } from '../../brake/subjects.ts'
import type { LoadedFilter } from '../../filter-engine/catalogue.ts'
import { toOutcome, type Outcome } from '../../filter-engine/evaluator.ts'
import type { UserFacts } from '../../filter-engine/facts.ts'
import type { UserResult } from '../../filter-engine/results.ts'
import { RESTORED_REASON } from '../../groups/members.ts'
import type { RecordedResult } from '../../groups/recorded-results.ts'
import { formatStateLimitReason, STATE_LIMIT_KEY } from '../../groups/state-limits.ts'
import { isDirectOrigin, mergeOrigins, type ChangeOrigin } from '../../platform/events/origin.ts'
import { joinTexts, translatable, type TranslatableText } from '../../platform/message.ts'
import { DAY, addMilliseconds } from '../../platform/time.ts'
import type { Rule } from './rules.ts'
import type { Grace, Standing } from './standing.ts'

/** A user, a smart group, and what the group's filters say about the user. */
export interface EvaluationInput {
  readonly rule: Rule
  readonly user: UserFacts
  /** One result for each of the rule's filters, in their order. */
  readonly results: readonly UserResult[]
}

type Candidate = Pick<EvaluationInput, 'rule' | 'user'>

/** What should change for one user in one smart group. */
export interface Decision {
  readonly rule: Rule
  readonly userId: number
  readonly username: string
  readonly action: 'add' | 'remove' | 'keep'
  readonly reason: TranslatableText
  /** For a removal, the keys of all the user's barriers and failed filters. */
  readonly reasonKeys: readonly string[]
  readonly origin: ChangeOrigin
  readonly results: readonly RecordedResult[]
  /** A period without an origin of its own has that of the decision. */
  readonly gracesStarted: readonly (Grace & { readonly origin?: ChangeOrigin })[]
  /** The ids of the filters whose grace periods are cancelled. */
  readonly gracesCancelled: readonly number[]
}

const NONE = [] as const

/** The one reason key of an addition. */
const PASSES_KEY = 'passes'

/**
 * Returns what a smart group that is in force should do about a user, or undefined if nothing changes. `origin` is
 * the origin of whatever has happened to the user or the rule since the last decision.
 */
export function decide(
  input: EvaluationInput,
  standing: Standing,
  origin: ChangeOrigin,
  now: Date,
): Decision | undefined {
  const { rule, results } = input
  const { graces } = standing
  if (!isMember(input)) return decideForNonMember(input, standing, origin, now)
  if (graces.length === 0 && !findBarrier(input) && results.every(({ check }) => check !== false))
    return undefined

  // Whoever came in through a slip has earned no grace, and leaves even a group that checks only on joining.
  // A filter for which they are in grace already has failed for another cause.
  if (findUndoneMove(standing, 'addition', origin)) {
    const failing = listFiltersByCheck(input, false).filter((filter) => !findFor(graces, filter))
    const reason = findBarrier(input) ?? (failing.length > 0 ? describeFailure(input, failing) : undefined)
    if (reason) return createDecision(input, 'remove', reason, origin)
  }
  if (!rule.checkOnlyOnJoin) return decideForMember(input, standing, origin, now)
  if (graces.length === 0) return undefined
  const gracesCancelled = graces.map(({ filterId }) => filterId)
  return {
    ...createDecision(input, 'keep', translatable('Members are no longer checked.'), origin),
    gracesCancelled,
  }
}

/** Finds the user's recent move of this kind, if a change with this origin can undo it. */
export const findUndoneMove = (
  { undoableMoves }: Standing,
  kind: 'addition' | 'removal',
  origin: ChangeOrigin,
) => undoableMoves.find((move) => move.kind === kind && move.undoneBy.includes(origin))

const findFor = <Item extends Grace>(items: readonly Item[], { id }: LoadedFilter) =>
  items.find(({ filterId }) => filterId === id)

/**
 * A member whom an edit has removed comes back with the undo of the edit, even to a group that is joined by request.
 * A grace period that they were in goes on.
 */
function decideForNonMember(input: EvaluationInput, standing: Standing, origin: ChangeOrigin, now: Date) {
  const { rule } = input
  const removal = findUndoneMove(standing, 'removal', origin)
  if (removal && !findBarrier(input)) {
    const wasReason = (filter: LoadedFilter) => removal.reasonKeys.includes(toReasonKey(filter))
    const failing = listFiltersByCheck(input, false).filter(
      (filter) => !rule.checkOnlyOnJoin || wasReason(filter),
    )
    const deadlines = failing.flatMap((filter) => findFor(standing.deadlines, filter) ?? [])
    const gracesStarted = deadlines.filter(({ expiresAt }) => rule.allowGrace && expiresAt > now)
    if (gracesStarted.length === failing.length && !listFiltersByCheck(input, null).some(wasReason)) {
      return { ...createDecision(input, 'add', RESTORED_REASON, origin), gracesStarted }
    }
  }
  return isAdmitted(input)
    ? createDecision(input, 'add', translatable('Passes the filters.'), origin)
    : undefined
}

const isAdmitted = (input: EvaluationInput): boolean => input.rule.isAuto && getJoinOutcome(input) === 'PASS'

function decideForMember(input: EvaluationInput, standing: Standing, origin: ChangeOrigin, now: Date) {
  const { rule, user } = input
  const { graces, deadlines, holdEntries } = standing
  const exemptKeys = holdEntries.flatMap(({ status, reasonKeys }) =>
    status === 'rejected' ? reasonKeys : [],
  )
  const gracesCancelled = listFiltersByCheck(input, true).flatMap(
    (filter) => findFor(graces, filter)?.filterId ?? [],
  )
  const bypassing = listBypassingFilters(input)
  const failing = listFiltersByCheck(input, false).filter(
    (filter) => bypassing.includes(filter) || !exemptKeys.includes(toReasonKey(filter)),
  )

  // A member who fails again by their own act gets the earlier deadline, or they could renew a period for ever.
  const getDeadline = (filter: LoadedFilter) =>
    (findFor(graces, filter) ?? (origin === 'self' ? findFor(deadlines, filter) : undefined))?.expiresAt ??
    addMilliseconds(now, filter.graceDays * DAY)
  const overdue = failing.filter((filter) => !rule.allowGrace || getDeadline(filter) <= now)
  const barriers = listBarriers(input).filter(({ key }) => !exemptKeys.includes(key))

  if (barriers.length > 0 || overdue.length > 0) {
    // A reason that is held already, or whose grace period has ended, keeps the origin that it had at first.
    const findHeld = (key: string) => holdEntries.find(({ reasonKeys }) => reasonKeys.includes(key))?.origin
    const findExpired = (filter: LoadedFilter) =>
      rule.allowGrace ? findFor(graces, filter)?.origin : undefined
    const origins = [
      ...barriers.map(({ key }) => findHeld(key) ?? origin),
      ...overdue.map((filter) => findHeld(toReasonKey(filter)) ?? findExpired(filter) ?? origin),
    ]
    // One direct reason is enough to remove the member at once, whatever else is held.
    const decisive = user.isActive ? (origins.find(isDirectOrigin) ?? origins.reduce(mergeOrigins)) : 'admin'
    const reason = barriers[0]?.reason ?? describeFailure(input, overdue)
    return { ...createDecision(input, 'remove', reason, decisive), gracesCancelled }
  }

  const newlyFailing = failing.filter((filter) => !findFor(graces, filter))
  if (newlyFailing.length === 0 && gracesCancelled.length === 0) return undefined
  const reason =
    newlyFailing.length > 0 ? describeFailure(input, newlyFailing) : translatable('Passes again.')
  return {
    ...createDecision(input, 'keep', reason, origin),
    gracesStarted: newlyFailing.map((filter) => ({
      filterId: filter.id,
      expiresAt: getDeadline(filter),
      origin: bypassing.includes(filter) ? 'admin' : origin,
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

export function isMember({ rule, user }: Candidate): boolean {
  const groupId = rule.group.id
  return user.groups.some(({ id }) => id === groupId)
}

/** The names of the barriers are stored as the reason keys of held removals, so they must not change. */
const BARRIERS = {
  deactivated: ({ user }: Candidate) =>
    user.isActive ? undefined : translatable('The user is deactivated.'),
  noMain: ({ rule, user }: Candidate) =>
    rule.requiresMain && user.mainCharacterId === null
      ? translatable('The user has no main character.')
      : undefined,
  [STATE_LIMIT_KEY]: ({ rule, user }: Candidate) =>
    rule.stateIds.length > 0 && !rule.stateIds.includes(Number(user.state.id))
      ? formatStateLimitReason(user.state.name)
      : undefined,
}

/** Returns what keeps a user out whatever the filters say. A barrier has no grace period. */
export const findBarrier = (input: Candidate): TranslatableText | undefined =>
  BARRIERS.deactivated(input) ?? BARRIERS.noMain(input) ?? BARRIERS[STATE_LIMIT_KEY](input)

const listBarriers = (input: EvaluationInput) =>
  Object.entries(BARRIERS).flatMap(([key, getReason]) => {
    const reason = getReason(input)
    return reason ? { key, reason } : []
  })

const listFiltersByCheck = ({ rule, results }: EvaluationInput, check: boolean | null): LoadedFilter[] =>
  rule.filters.filter((_, position) => results[position]?.check === check)

/** The filters that the user fails by an admin's decision about them. No hold and no exemption shelters from these. */
const listBypassingFilters = ({ rule, results }: EvaluationInput): LoadedFilter[] =>
  rule.filters.filter((_, position) => results[position]?.check === false && results[position].bypassesBrake)

const toReasonKey = ({ id }: LoadedFilter): string => String(id)

/** The keys of the user's barriers, and of the filters that the user fails. */
export const listFailingKeys = (input: EvaluationInput): string[] => [
  ...listBarriers(input).map(({ key }) => key),
  ...listFiltersByCheck(input, false).map(toReasonKey),
]

/** The keys of the filters that gave no answer for the user. */
export const listUnknownKeys = (input: EvaluationInput): string[] =>
  listFiltersByCheck(input, null).map(toReasonKey)

function createDecision(
  input: EvaluationInput,
  action: Decision['action'],
  reason: TranslatableText,
  origin: ChangeOrigin,
): Decision {
  const { rule, user } = input
  const reasonKeys = action === 'remove' ? listFailingKeys(input) : [PASSES_KEY]
  const bypassesBrake = action === 'remove' && listBypassingFilters(input).length > 0
  return {
    rule,
    userId: Number(user.id),
    username: user.username,
    action,
    reason,
    reasonKeys: bypassesBrake ? [...reasonKeys, BYPASS_KEY] : reasonKeys,
    origin: bypassesBrake ? 'admin' : origin,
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
    message: result.message,
  }))

/** Returns a text such as "In the alliance (Ada is in no alliance); Has Discord". */
export const describeResults = (results: readonly RecordedResult[]): TranslatableText =>
  joinTexts(
    results.map(({ filterName: filter, message }) =>
      message ? translatable('{filter} ({message})', { filter, message }) : filter,
    ),
    '; ',
  )

function describeFailure(input: EvaluationInput, filters: readonly LoadedFilter[]): TranslatableText {
  const ids = new Set(filters.map(({ id }) => String(id)))
  const failed = toRecordedResults(input).filter(({ filterId }) => ids.has(filterId))
  return translatable('Fails: {filters}', { filters: describeResults(failed) })
}
