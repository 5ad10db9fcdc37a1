import type { EvaluationCause } from '../../groups/members.ts'
import { systemActor, type Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { SECOND } from '../../platform/time.ts'
import { addWork, getNextRetryTime, deferWork, createWork, type ReconcileWork } from './backlog-queue.ts'
import type { Committed } from './commit.ts'
import type { Judgement } from './evaluate.ts'
import { loadFaults, recordFaults, type FilterFaults } from './faults.ts'
import { settleLevel, type Task } from './level.ts'
import { sortIntoLevels, canAffect, listDependentRules } from './order.ts'
import { isInForce, loadRuleSet, type Rule, type RuleSet } from './rules.ts'
import { createRunStats, filterRunsOf, type RunStats } from './tally.ts'

/** Who is on record for what nobody asked for. */
export const MUSTER_ACTOR = systemActor('Muster')

const PATIENCE_MS = { few: SECOND / 4, everyone: 2 * SECOND }
/** After this many tries, a group's removals no longer wait for those of users who keep changing. */
const TRIES_TOGETHER = 4
/** After this many, what is still outdated goes to the backlog. */
const MOST_TRIES = 10

export interface ReconcileOptions {
  readonly cause: EvaluationCause
  readonly actor?: Actor
  /** The group that is waited for, however slow its filters. Any other that is slow goes to the backlog. */
  readonly awaitedGroupId?: number
  /** One that the caller has just read. */
  readonly ruleSet?: RuleSet
}

/**
 * Brings groups in line with their rules, for the users listed. Groups are taken level by level, and whoever
 * moves is passed on to the groups that read theirs. Every automatic change of a smart group comes through here.
 * What cannot be settled now is left to the backlog. Returns what was done, by the id of the group.
 */
export async function reconcile(
  app: App,
  work: ReconcileWork,
  occasion: ReconcileOptions,
): Promise<ReadonlyMap<number, RunStats>> {
  if (work.size === 0) return new Map()
  const [ruleSet, faults] = await Promise.all([
    occasion.ruleSet ?? loadRuleSet(app, app.db),
    loadFaults(app),
  ])
  return new Pass(app, work, occasion, ruleSet, faults).run()
}

class Pass {
  readonly #app: App
  readonly #occasion: ReconcileOptions
  readonly #faults: FilterFaults
  #ruleSet: RuleSet
  readonly #todo: ReconcileWork
  readonly #putOff: ReconcileWork = new Map()
  readonly #unknown: ReconcileWork = new Map()
  readonly #tallies = new Map<number, RunStats>()
  readonly #mayHaveAddedEarly = new Set<number>()
  /** By group. */
  readonly #tries = new Map<number, number>()
  /** By group, for those that are part of a cycle. */
  readonly #moved = new Map<number, Set<number>>()

  constructor(
    app: App,
    work: ReconcileWork,
    occasion: ReconcileOptions,
    ruleSet: RuleSet,
    faults: FilterFaults,
  ) {
    this.#app = app
    this.#todo = createWork(work)
    this.#occasion = occasion
    this.#ruleSet = ruleSet
    this.#faults = faults
  }

  async run(): Promise<ReadonlyMap<number, RunStats>> {
    const { db, now } = this.#app
    for (let rules = this.#lowestLevel(); rules; rules = this.#lowestLevel()) {
      await this.#settle(rules.flatMap((rule) => this.#take(rule) ?? []))
      // At once, so that they need not wait for the levels above.
      await deferWork(db, this.#putOff, this.#occasion.cause, now())
      this.#putOff.clear()
    }
    await deferWork(db, this.#unknown, 'retry', getNextRetryTime(now()))
    if (this.#mayHaveAddedEarly.size > 0) {
      await db.prisma.earlyAdditions.deleteMany({ where: { groupId: { in: [...this.#mayHaveAddedEarly] } } })
    }
    return this.#tallies
  }

  #lowestLevel(): Rule[] | undefined {
    return sortIntoLevels(this.#ruleSet)
      .map((level) => level.filter((rule) => isInForce(rule) && this.#todo.has(rule.id)))
      .find((level) => level.length > 0)
  }

  #take(rule: Rule): Task | undefined {
    const scope = this.#todo.get(rule.id) ?? new Set()
    this.#todo.delete(rule.id)
    const isAwaited = this.#isAwaited(rule)
    const isKnownToHang = rule.reads.filterIds.values().some((id) => this.#faults.get(id)?.isTimeout)
    if ((isKnownToHang && !isAwaited) || this.#triesOf(rule.id) >= MOST_TRIES) {
      addWork(this.#putOff, rule.id, scope)
      return undefined
    }
    const patienceMs = isAwaited ? 'endless' : PATIENCE_MS[scope === 'everyone' ? scope : 'few']
    return { rule, scope, patienceMs }
  }

  /** Groups on a cycle with the awaited one are awaited too, or they could send each other to the backlog for ever. */
  #isAwaited({ id }: Rule): boolean {
    const { awaitedGroupId: waitFor } = this.#occasion
    return (
      waitFor !== undefined &&
      canAffect(this.#ruleSet, id, waitFor) &&
      canAffect(this.#ruleSet, waitFor, id)
    )
  }

  #triesOf(groupId: number): number {
    return this.#tries.get(groupId) ?? 0
  }

  async #settle(tasks: readonly Task[]): Promise<void> {
    if (tasks.length === 0) return
    const { cause, actor = MUSTER_ACTOR } = this.#occasion
    // A later look at a group is at a few users again, and adds only its moves to the tally.
    const fresh = new Map(
      tasks.filter(({ rule }) => !this.#tallies.has(rule.id)).map(({ rule }) => [rule, createRunStats(rule)]),
    )
    for (const [{ id }, tally] of fresh) this.#tallies.set(id, tally)
    const start = performance.now()
    const outdated: ReconcileWork = new Map()

    const { laggards, filters, isLong } = await settleLevel(this.#app, {
      actor,
      cause,
      tasks,
      ruleSet: this.#ruleSet,
      keepsRemovalsTogether: tasks.every(({ rule }) => this.#triesOf(rule.id) < TRIES_TOGETHER),
      onJudged: (rule, judgement) => this.#noteJudged(rule, judgement, fresh.get(rule)),
      onCommitted: (committed) => {
        addWork(outdated, committed.groupId, committed.outdated)
        this.#noteCommitted(committed)
      },
    })

    for (const task of tasks) {
      const { rule, scope } = task
      const isFinished = !laggards.includes(task)
      if (!isFinished) addWork(this.#putOff, rule.id, scope)
      else if (isLong || scope === 'everyone') this.#mayHaveAddedEarly.add(rule.id)
      const tally = fresh.get(rule)
      if (!tally) continue
      tally.isFinished = isFinished
      tally.milliseconds = performance.now() - start
      tally.filters = filterRunsOf(this.#ruleSet, rule, filters)
    }
    const isThorough = cause === 'retry' || tasks.every(({ scope }) => scope === 'everyone')
    await recordFaults(this.#app, this.#faults, filters, isThorough)

    for (const [groupId, scope] of outdated) {
      addWork(this.#todo, groupId, scope)
      this.#tries.set(groupId, this.#triesOf(groupId) + 1)
    }
    if (outdated.size > 0) this.#ruleSet = await loadRuleSet(this.#app, this.#app.db)
  }

  #noteJudged({ id }: Rule, { checked, unknown }: Judgement, tally: RunStats | undefined): void {
    addWork(this.#unknown, id, unknown)
    if (!tally) return
    tally.checked += checked
    tally.unknown += unknown.length
  }

  #noteCommitted({ groupId, added, removed, held }: Committed): void {
    const tally = this.#tallies.get(groupId)
    if (tally) {
      tally.added += added.length
      tally.removed += removed.length
      tally.held += held
    }
    if (added.length + removed.length > 0) this.#passOn(groupId, [...added, ...removed])
  }

  /** On a cycle, a user who has moved in a group is not sent back to it, so that the pass ends. */
  #passOn(groupId: number, userIds: readonly number[]): void {
    for (const { id } of listDependentRules(this.#ruleSet, groupId)) {
      if (!canAffect(this.#ruleSet, id, groupId)) {
        addWork(this.#todo, id, userIds)
        continue
      }
      this.#moved.set(groupId, new Set([...(this.#moved.get(groupId) ?? []), ...userIds]))
      const unmoved = userIds.filter((userId) => !this.#moved.get(id)?.has(userId))
      addWork(this.#todo, id, unmoved)
    }
  }
}
