import { closeEmptyHolds } from '../../brake/holds.ts'
import { isEvaluationCause } from '../../groups/members.ts'
import type { App } from '../../platform/app.ts'
import { isEvent, type TypedEvent, type LoggedEvent } from '../../platform/events/catalogue.ts'
import type { Reader } from '../../platform/events/readers.ts'
import { addWork, type ReconcileWork } from '../engine/backlog-queue.ts'
import { canAffect, listDependentRules } from '../engine/order.ts'
import { MUSTER_ACTOR, reconcile } from '../engine/reconcile.ts'
import { loadRuleSet, type RuleSet } from '../engine/rules.ts'
import { RULE_TRIGGERS, triggers, USER_TRIGGERS, type Triggers } from './triggers.ts'

const BATCH_SIZE = 5000

/** Two readers keep smart groups current, so that a change to one user never waits for a look at everyone. */
export const liveReaders = (app: App): Reader[] => [
  {
    name: 'smart-groups/users',
    types: [...Object.keys(USER_TRIGGERS), 'user_deleted'],
    batchSize: BATCH_SIZE,
    async handle(events) {
      if (events.some((event) => isEvent(event, 'user_deleted')))
        await app.change(MUSTER_ACTOR, closeEmptyHolds)
      if (events.every(isOwnMove)) return
      const ruleSet = await loadRuleSet(app, app.db)
      await reconcile(app, workFor(USER_TRIGGERS, events, ruleSet), { cause: 'live', ruleSet })
    },
  },
  {
    name: 'smart-groups/rules',
    types: [...Object.keys(RULE_TRIGGERS), 'membership_changed'],
    batchSize: BATCH_SIZE,
    async handle(events) {
      const edits = events.filter(({ type }) => type in RULE_TRIGGERS)
      const moves = events.filter(isOwnMove)
      if (edits.length + moves.length === 0) return
      const ruleSet = await loadRuleSet(app, app.db)
      const work = workFor(RULE_TRIGGERS, edits, ruleSet)
      followUp(work, moves, ruleSet)
      await reconcile(app, work, { cause: 'live', ruleSet })
    },
  },
]

const isOwnMove = (event: LoggedEvent): event is LoggedEvent & TypedEvent<'membership_changed'> =>
  isEvent(event, 'membership_changed') && isEvaluationCause(event.data.cause)

function workFor(table: Triggers, events: readonly LoggedEvent[], ruleSet: RuleSet): ReconcileWork {
  const work: ReconcileWork = new Map()
  for (const rule of ruleSet.rules.values()) {
    for (const event of events) {
      if (!triggers(table, event, rule, ruleSet)) continue
      addWork(work, rule.id, event.userId === null ? 'everyone' : [event.userId])
    }
  }
  return work
}

/**
 * Whoever moved a user has passed them on already, unless it crashed first, so this mostly finds nothing.
 * It leaves out the groups that lead back to the move, because that could go on for ever.
 */
function followUp(
  work: ReconcileWork,
  moves: readonly TypedEvent<'membership_changed'>[],
  ruleSet: RuleSet,
): void {
  for (const [groupId, own] of Map.groupBy(moves, ({ data }) => Number(data.groupId))) {
    const userIds = own.map(({ userId }) => userId)
    for (const { id } of listDependentRules(ruleSet, groupId)) {
      if (!canAffect(ruleSet, id, groupId)) addWork(work, id, userIds)
    }
  }
}
