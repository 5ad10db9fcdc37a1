import { Evaluator, type FilterStats } from '../../filter-engine/evaluator.ts'
import type { EvaluationCause } from '../../groups/members.ts'
import { MUSTER_ACTOR, type Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { SECOND, tryWithinIdleTime } from '../../platform/time.ts'
import { addWork, createWork, deferWork, getNextRetryTime, type ReconcileWork } from './backlog-queue.ts'
import { listNeededFacts, loadUserBatches, loadMemberIds, type UserSet } from './batches.ts'
import { commitProposals, mergeProposals, splitByWeighed, type Proposal } from './commit.ts'
import { evaluateBatch } from './evaluate.ts'
import { listExpiries, saveExpiries, type AnswerExpiry } from './expiries.ts'
import { loadFaults, recordFaults, type FilterFaults } from './faults.ts'
import { canAffect, listDependentRules, sortIntoLevels } from './order.ts'
import { listRetryableUserIds } from './retries.ts'
import { isInForce, loadRuleSet, type Rule, type RuleSet } from './rules.ts'

const BATCH_TIMEOUT_MS = { someUsers: SECOND / 4, everyone: 2 * SECOND }
/** After this many tries, a commit no longer waits for users who keep changing. */
const MAX_PATIENT_TRIES = 4
/** After this many tries, the users whose decisions are still outdated go to the backlog. */
const MAX_TRIES = 10

export interface ReconcileOptions {
  readonly cause: EvaluationCause
  readonly actor?: Actor
  /** The group to wait for, however slow its filters are. Any other slow group goes to the backlog. */
  readonly awaitedGroupId?: number
  /** The rules, if the caller has just loaded them. */
  readonly ruleSet?: RuleSet
  /** Ends the run before its next batch. */
  readonly signal?: AbortSignal
}

/** What reconciling did in one group. */
export interface RunStats {
  readonly rule: Rule
  checked: number
  added: number
  removed: number
  held: number
  unknown: number
  /** False if the group's filters were too slow, so that the group went to the backlog. */
  isFinished: boolean
  /** Groups that are evaluated together share their time, and the time of their common filters. */
  milliseconds: number
  filters: FilterRun[]
}

/** The time and fault of one filter in a run. It stays readable after the filter is deleted. */
export interface FilterRun {
  readonly filterId: string
  readonly filterName: string
  readonly milliseconds: number
  readonly fault?: string | undefined
}

/** One group's share of the work on a level. */
interface GroupTask {
  readonly rule: Rule
  readonly users: UserSet
  /** How long to wait for the group's filters in one batch before the other groups go on without it. */
  readonly timeoutMs: number | undefined
}

/**
 * Brings smart groups in line with their rules, for the users in `work`. Every automatic change of a smart
 * group comes through here. Groups are taken level by level, and a user who joins or leaves a group is then
 * evaluated for the groups that depend on it. What cannot be decided now goes to the backlog. Returns stats
 * by group id.
 */
export async function reconcile(
  app: App,
  work: ReconcileWork,
  options: ReconcileOptions,
): Promise<ReadonlyMap<number, RunStats>> {
  if (work.size === 0) return new Map()
  const [ruleSet, faults] = await Promise.all([options.ruleSet ?? loadRuleSet(app, app.db), loadFaults(app)])
  return new Reconciler(app, work, options, ruleSet, faults).run()
}

class Reconciler {
  readonly #app: App
  readonly #options: ReconcileOptions
  readonly #faults: FilterFaults
  #ruleSet: RuleSet
  readonly #todo: ReconcileWork
  /** Work of the current level that was too slow or was tried too often. */
  readonly #deferred: ReconcileWork = new Map()
  /** Users of the current level whose facts or rules changed before their decision was committed. */
  readonly #outdated: ReconcileWork = new Map()
  /** Users for whom a filter gave no answer. */
  readonly #unknown: ReconcileWork = new Map()
  readonly #statsByGroup = new Map<number, RunStats>()
  readonly #triesByGroup = new Map<number, number>()
  /** The users who have joined or left a group, kept only for groups on a cycle. */
  readonly #movedByGroup = new Map<number, Set<number>>()
  /** The groups whose count of early additions is deleted at the end of the run. */
  readonly #mayHaveAddedEarly = new Set<number>()

  constructor(
    app: App,
    work: ReconcileWork,
    options: ReconcileOptions,
    ruleSet: RuleSet,
    faults: FilterFaults,
  ) {
    this.#app = app
    this.#todo = createWork(work)
    this.#options = options
    this.#ruleSet = ruleSet
    this.#faults = faults
  }

  async run(): Promise<ReadonlyMap<number, RunStats>> {
    const { db, now } = this.#app
    for (let rules = this.#findLowestLevel(); rules; rules = this.#findLowestLevel()) {
      const tasks = rules.flatMap((rule) => this.#takeTask(rule) ?? [])
      if (tasks.length > 0) await this.#reconcileLevel(tasks)
      // Deferred work is queued after each level, so that it need not wait for the levels above.
      await deferWork(db, this.#deferred, this.#options.cause, now())
      this.#deferred.clear()
    }
    await deferWork(db, this.#unknown, 'retry', getNextRetryTime(now()))
    if (this.#mayHaveAddedEarly.size > 0) {
      await db.prisma.earlyAdditions.deleteMany({ where: { groupId: { in: [...this.#mayHaveAddedEarly] } } })
    }
    return this.#statsByGroup
  }

  #findLowestLevel(): Rule[] | undefined {
    return sortIntoLevels(this.#ruleSet)
      .map((level) => level.filter((rule) => isInForce(rule) && this.#todo.has(rule.id)))
      .find((level) => level.length > 0)
  }

  /** Takes a group's users off the to-do list. Returns undefined if it defers them instead. */
  #takeTask(rule: Rule): GroupTask | undefined {
    const users = this.#todo.get(rule.id) ?? new Set()
    this.#todo.delete(rule.id)
    const isAwaited = this.#isAwaited(rule)
    const isKnownToHang = rule.reads.filterIds.values().some((id) => this.#faults.get(id)?.isTimeout)
    if ((isKnownToHang && !isAwaited) || this.#getTries(rule.id) >= MAX_TRIES) {
      addWork(this.#deferred, rule.id, users)
      return undefined
    }
    const timeoutMs = isAwaited ? undefined : BATCH_TIMEOUT_MS[users === 'everyone' ? users : 'someUsers']
    return { rule, users, timeoutMs }
  }

  /** Groups on a cycle with the awaited group are awaited too, or they could defer each other for ever. */
  #isAwaited({ id }: Rule): boolean {
    const { awaitedGroupId } = this.#options
    if (awaitedGroupId === undefined) return false
    return canAffect(this.#ruleSet, id, awaitedGroupId) && canAffect(this.#ruleSet, awaitedGroupId, id)
  }

  #getTries(groupId: number): number {
    return this.#triesByGroup.get(groupId) ?? 0
  }

  async #reconcileLevel(tasks: readonly GroupTask[]): Promise<void> {
    // A group may be evaluated again in the same run. The repeat adds only its moves and held removals to the stats.
    const firstTasks = tasks.filter(({ rule }) => !this.#statsByGroup.has(rule.id))
    const newStats = new Map(firstTasks.map(({ rule }) => [rule.id, createRunStats(rule)]))
    for (const [groupId, stats] of newStats) this.#statsByGroup.set(groupId, stats)

    const start = performance.now()
    const { timedOutIds, filterStats, hadSeveralBatches } = await this.#evaluateAndCommit(tasks, newStats)

    for (const { rule, users } of tasks) {
      const isFinished = !timedOutIds.has(rule.id)
      if (!isFinished) addWork(this.#deferred, rule.id, users)
      else if (hadSeveralBatches || users === 'everyone') this.#mayHaveAddedEarly.add(rule.id)
      const stats = newStats.get(rule.id)
      if (!stats) continue
      stats.isFinished = isFinished
      stats.milliseconds = performance.now() - start
      stats.filters = toFilterRuns(this.#ruleSet, rule, filterStats)
    }
    const canClearFaults = this.#options.cause === 'retry' || tasks.every(({ users }) => users === 'everyone')
    await recordFaults(this.#app, this.#faults, filterStats, canClearFaults)

    for (const [groupId, users] of this.#outdated) {
      addWork(this.#todo, groupId, users)
      this.#triesByGroup.set(groupId, this.#getTries(groupId) + 1)
    }
    if (this.#outdated.size > 0) this.#ruleSet = await loadRuleSet(this.#app, this.#app.db)
    this.#outdated.clear()
  }

  /**
   * Evaluates the groups of a level on the same facts, a batch of users at a time. Ordinary additions and
   * grace periods are committed early, batch by batch. Removals and additions to admin groups wait for the end, so that
   * the brake sees all of them at once. None of the removals of a group that times out is made.
   */
  async #evaluateAndCommit(tasks: readonly GroupTask[], newStats: ReadonlyMap<number, RunStats>) {
    const app = this.#app
    const { catalogue, adminGroupIds } = this.#ruleSet
    const evaluator = new Evaluator(app, catalogue)
    const rules = tasks.map(({ rule }) => rule)
    const isUrgent = rules.some(({ id }) => this.#getTries(id) >= MAX_PATIENT_TRIES)
    const source = { catalogue, facts: listNeededFacts(rules), now: app.now() }
    const timedOutIds = new Set<number>()
    const expiries: AnswerExpiry[][] = []
    let active = tasks
    let latest: { asOf: number; proposals: Proposal[] } | undefined
    let postponed: typeof latest

    for await (const batch of loadUserBatches(app.db, source, await loadLevelUsers(app, tasks))) {
      this.#options.signal?.throwIfAborted()
      if (latest) {
        const { weighed, others } = splitByWeighed(latest.proposals, adminGroupIds)
        postponed ??= { asOf: latest.asOf, proposals: [] }
        postponed.proposals.push(...weighed)
        await this.#commit(others, latest.asOf, { isEarly: true, isUrgent })
      }

      const askedAt = app.now()
      const getResults = evaluator.batch(batch.users)
      const proposals = await Promise.all(
        active.map(async ({ rule, users, timeoutMs }) => {
          const evaluation = await tryWithinIdleTime(
            timeoutMs,
            evaluateBatch(rule, batch, getResults, app.now(), users),
          )
          if (!evaluation) {
            timedOutIds.add(rule.id)
            return []
          }
          const retryableIds = await listRetryableUserIds(rule, batch, getResults, evaluation.unknownUserIds)
          addWork(this.#unknown, rule.id, retryableIds)
          expiries.push(await listExpiries(rule, batch, getResults, askedAt))
          const stats = newStats.get(rule.id)
          if (stats) {
            stats.checked += evaluation.checked
            stats.unknown += evaluation.unknownUserIds.length
          }
          return [evaluation.proposal]
        }),
      )
      latest = { asOf: batch.asOf, proposals: proposals.flat() }
      active = active.filter(({ rule }) => !timedOutIds.has(rule.id))
      if (active.length === 0) break
    }

    if (latest) {
      const remaining = [...(postponed?.proposals ?? []), ...latest.proposals]
      const merged = active.map(({ rule }) => mergeProposals(rule.id, remaining))
      await this.#commit(merged, (postponed ?? latest).asOf, { isEarly: false, isUrgent })
    }
    await saveExpiries(app.db, expiries.flat())

    const finishedFilterIds = new Set(active.flatMap(({ rule }) => [...rule.reads.filterIds]))
    const filterStats = new Map([...evaluator.stats].filter(([id]) => finishedFilterIds.has(id)))
    return { timedOutIds, filterStats, hadSeveralBatches: postponed !== undefined }
  }

  async #commit(
    proposals: readonly Proposal[],
    factsAsOf: number,
    mode: { isEarly: boolean; isUrgent: boolean },
  ): Promise<void> {
    const { actor = MUSTER_ACTOR, cause } = this.#options
    const asOf = { rules: this.#ruleSet.asOf, facts: factsAsOf }
    const results = await commitProposals(this.#app, actor, proposals, {
      ...mode,
      cause,
      asOf,
      adminGroupIds: this.#ruleSet.adminGroupIds,
    })

    for (const { groupId, addedIds, removedIds, heldCount, outdatedIds } of results) {
      addWork(this.#outdated, groupId, outdatedIds)
      const stats = this.#statsByGroup.get(groupId)
      if (stats) {
        stats.added += addedIds.length
        stats.removed += removedIds.length
        stats.held += heldCount
      }
      const movedIds = [...addedIds, ...removedIds]
      if (movedIds.length > 0) this.#queueForDependents(groupId, movedIds)
    }
  }

  /** On a cycle, a user is not queued for a group that they have just joined or left, so the run ends. */
  #queueForDependents(groupId: number, userIds: readonly number[]): void {
    for (const { id } of listDependentRules(this.#ruleSet, groupId)) {
      if (!canAffect(this.#ruleSet, id, groupId)) {
        addWork(this.#todo, id, userIds)
        continue
      }
      this.#movedByGroup.set(groupId, new Set([...(this.#movedByGroup.get(groupId) ?? []), ...userIds]))
      const unmovedIds = userIds.filter((userId) => !this.#movedByGroup.get(id)?.has(userId))
      addWork(this.#todo, id, unmovedIds)
    }
  }
}

/** For a group that is joined by request, "everyone" means only its members. */
async function loadLevelUsers({ db }: App, tasks: readonly GroupTask[]): Promise<UserSet> {
  const rulesForEveryone = tasks.filter(({ users }) => users === 'everyone').map(({ rule }) => rule)
  if (rulesForEveryone.some(({ isAuto }) => isAuto)) return 'everyone'
  const memberIds = rulesForEveryone.length > 0 ? await loadMemberIds(db, rulesForEveryone) : []
  return new Set([...memberIds, ...tasks.flatMap(({ users }) => (users === 'everyone' ? [] : [...users]))])
}

export const createRunStats = (rule: Rule): RunStats => ({
  rule,
  checked: 0,
  added: 0,
  removed: 0,
  held: 0,
  unknown: 0,
  isFinished: true,
  milliseconds: 0,
  filters: [],
})

const toFilterRuns = ({ catalogue }: RuleSet, { reads }: Rule, stats: ReadonlyMap<number, FilterStats>) =>
  [...reads.filterIds].map((id): FilterRun => ({
    filterId: String(id),
    filterName: catalogue.filters.get(id)?.name ?? '',
    milliseconds: stats.get(id)?.milliseconds ?? 0,
    fault: stats.get(id)?.fault,
  }))
