// Live updates: the readers that reconcile the smart groups that events affect.
import { closeFinishedHolds } from '../../brake/holds.ts'
import { isEvaluationCause } from '../../groups/members.ts'
import { MUSTER_ACTOR } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { isEvent, type LoggedEvent, type TypedEvent } from '../../platform/events/catalogue.ts'
import type { Reader } from '../../platform/events/readers.ts'
import { eventsToWork, RULE_TRIGGERS, USER_TRIGGERS } from '../engine/affected-rules.ts'
import { addWork, LIVE_READERS, type ReconcileWork } from '../engine/backlog-queue.ts'
import { canAffect, listDependentRules } from '../engine/order.ts'
import { reconcile } from '../engine/reconcile.ts'
import { loadRuleSet, type RuleSet } from '../engine/rules.ts'

/** The events of one large edit must come in one batch, so that the brake sees all that follows from them. */
const BATCH_SIZE = 200_000

/** There are two readers, so that the update of one user never waits for an evaluation of everyone. */
export const liveReaders = (app: App): Reader[] => [
  {
    name: LIVE_READERS.users,
    types: [...Object.keys(USER_TRIGGERS), 'user_deleted'],
    batchSize: BATCH_SIZE,
    waitsForWholeEdits: true,
    async handle(events, signal) {
      if (events.some((event) => isEvent(event, 'user_deleted')))
        await app.change(MUSTER_ACTOR, closeFinishedHolds)
      // When `reconcile` moves a user, it evaluates the dependent groups itself.
      const news = events.filter((event): boolean => !isReconciledMove(event))
      if (news.length === 0) return
      const ruleSet = await loadRuleSet(app, app.db)
      await reconcile(app, eventsToWork(news, ruleSet), { cause: 'live', ruleSet, signal })
    },
  },
  {
    name: LIVE_READERS.rules,
    types: [...Object.keys(RULE_TRIGGERS), 'membership_changed'],
    batchSize: BATCH_SIZE,
    waitsForWholeEdits: true,
    async handle(events, signal) {
      const edits = events.filter(({ type }) => type in RULE_TRIGGERS)
      const moves = events.filter(isReconciledMove)
      if (edits.length + moves.length === 0) return
      const ruleSet = await loadRuleSet(app, app.db)
      const work = eventsToWork(edits, ruleSet)
      addWorkForDependents(work, moves, ruleSet)
      await reconcile(app, work, { cause: 'live', ruleSet, signal })
    },
  },
]

const isReconciledMove = (event: LoggedEvent): event is LoggedEvent & TypedEvent<'membership_changed'> =>
  isEvent(event, 'membership_changed') && isEvaluationCause(event.data.cause)

/**
 * The process that moved a user has already evaluated the dependent groups, unless it crashed first, so this
 * work mostly changes nothing. Groups on a cycle with the move are left out, because they could go on for
 * ever.
 */
function addWorkForDependents(
  work: ReconcileWork,
  moves: readonly TypedEvent<'membership_changed'>[],
  ruleSet: RuleSet,
): void {
  for (const [groupId, groupMoves] of Map.groupBy(moves, ({ data }) => Number(data.groupId))) {
    const userIds = groupMoves.map(({ userId }) => userId)
    for (const { id } of listDependentRules(ruleSet, groupId)) {
      if (!canAffect(ruleSet, id, groupId)) addWork(work, id, userIds)
    }
  }
}
