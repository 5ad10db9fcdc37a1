import { Evaluator, type FilterStats } from '../../filter-engine/evaluator.ts'
import type { EvaluationCause } from '../../groups/members.ts'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { TimeoutError, withTimeout } from '../../platform/time.ts'
import { batches, membersOf, type UserSet } from './batches.ts'
import { commit, leaversIn, partOf, usersIn, type Committed, type Proposal } from './commit.ts'
import { evaluateBatch, type Judgement } from './evaluate.ts'
import type { Rule, RuleSet } from './rules.ts'

/** One group's share of the work on a level. */
export interface Task {
  readonly rule: Rule
  readonly scope: UserSet
  /** How long its filters may take over a batch before the other groups go on without it. */
  readonly patienceMs: number | 'endless'
}

export interface Level {
  readonly actor: Actor
  readonly cause: EvaluationCause
  readonly ruleSet: RuleSet
  readonly tasks: readonly Task[]
  readonly keepsRemovalsTogether: boolean
  /** Told of each group's judgement of each batch, and of each commit. */
  onJudged(rule: Rule, judgement: Judgement): void
  onCommitted(committed: Committed): void
}

interface LevelReport {
  /** The tasks that ran out of patience. None of their removals was made. */
  readonly laggards: readonly Task[]
  /** By id, the filters of the other tasks. */
  readonly filters: ReadonlyMap<number, FilterStats>
  /** It took more than one batch. */
  readonly isLong: boolean
}

/**
 * Judges groups that do not read each other on the same facts, and commits what it finds. Additions and grace
 * periods are committed as it goes. Removals wait for the end, so that the brake is asked about all at once.
 */
export async function settleLevel(app: App, level: Level): Promise<LevelReport> {
  const { actor, cause, ruleSet, keepsRemovalsTogether } = level
  const evaluator = new Evaluator(app, ruleSet.catalogue)
  const prompt = new Set(level.tasks)
  const rules = level.tasks.map(({ rule }) => rule)
  let latest: { asOf: number; proposals: Proposal[] } | undefined
  let postponed: typeof latest

  async function save(asOf: number, proposals: Proposal[], isEarly: boolean): Promise<void> {
    const wanted = proposals.filter((proposal) => usersIn(proposal).length > 0)
    if (wanted.length === 0) return
    const terms = { cause, keepsRemovalsTogether, asOf: { rules: ruleSet.asOf, facts: asOf } }
    const committed = await app.change(actor, async (change) => {
      const results = await commit(change, wanted, terms)
      for (const { groupId, added } of results.filter((result) => isEarly && result.added.length > 0)) {
        await change.prisma.earlyAdditions.upsert({
          where: { groupId },
          create: { groupId, count: added.length },
          update: { count: { increment: added.length } },
        })
      }
      return results
    })
    for (const result of committed) level.onCommitted(result)
  }

  for await (const batch of batches(app.db, ruleSet.catalogue, rules, await usersFor(app, level.tasks))) {
    if (latest) {
      // A user who goes from one group to another does both at once, or a third group might see them in neither.
      const leavers = new Set(latest.proposals.flatMap(leaversIn))
      const only = (isLeaving: boolean) => (proposal: Proposal) =>
        partOf(proposal, (userId) => leavers.has(userId) === isLeaving)
      postponed ??= { asOf: latest.asOf, proposals: [] }
      postponed.proposals.push(...latest.proposals.map(only(true)))
      await save(latest.asOf, latest.proposals.map(only(false)), true)
    }

    const resultsOf = evaluator.batch(batch.users)
    const proposals = await Promise.all(
      [...prompt].map(async (task) => {
        const { rule, scope, patienceMs } = task
        const judgement = await within(patienceMs, () =>
          evaluateBatch(rule, batch, resultsOf, app.now(), scope),
        )
        if (judgement) level.onJudged(rule, judgement)
        else prompt.delete(task)
        return judgement ? [{ ...judgement, groupId: rule.id }] : []
      }),
    )
    latest = { asOf: batch.asOf, proposals: proposals.flat() }
    if (prompt.size === 0) break
  }

  if (latest) {
    const proposals = [...(postponed?.proposals ?? []), ...latest.proposals]
    const merged = [...prompt].map(({ rule }) => merge(rule.id, proposals))
    await save((postponed ?? latest).asOf, merged, false)
  }

  const answered = new Set([...prompt].flatMap(({ rule }) => [...rule.reads.filterIds]))
  return {
    laggards: level.tasks.filter((task) => !prompt.has(task)),
    filters: new Map([...evaluator.stats].filter(([id]) => answered.has(id))),
    isLong: postponed !== undefined,
  }
}

/** A group that is joined by request has no business with anyone but its members. */
async function usersFor({ db }: App, tasks: readonly Task[]): Promise<UserSet> {
  const whole = tasks.filter(({ scope }) => scope === 'everyone').map(({ rule }) => rule)
  if (whole.some(({ isAuto }) => isAuto)) return 'everyone'
  const members = whole.length > 0 ? await membersOf(db, whole) : []
  return new Set([...members, ...tasks.flatMap(({ scope }) => (scope === 'everyone' ? [] : [...scope]))])
}

async function within<Result>(patienceMs: Task['patienceMs'], work: () => Promise<Result>) {
  if (patienceMs === 'endless') return work()
  return withTimeout(patienceMs, work).catch((error: unknown) => {
    if (error instanceof TimeoutError) return undefined
    throw error
  })
}

function merge(groupId: number, proposals: readonly Proposal[]): Proposal {
  const own = proposals.filter((proposal) => proposal.groupId === groupId)
  return {
    groupId,
    decisions: own.flatMap(({ decisions }) => decisions),
    amendments: own.flatMap(({ amendments }) => amendments),
  }
}
