import { closeEmptyHolds } from '../../brake/holds.ts'
import { isEvaluationCause } from '../../groups/members.ts'
import type { App } from '../../platform/app.ts'
import { isEvent, type TypedEvent, type LoggedEvent } from '../../platform/events/catalogue.ts'
import type { Reader } from '../../platform/events/readers.ts'
import { leadsTo, readersOf } from '../engine/order.ts'
import { MUSTER, reconcile } from '../engine/reconcile.ts'
import { loadRuleSet, type RuleSet } from '../engine/rules.ts'
import { addWork, type Work } from '../engine/work.ts'
import { RULE_TRIGGERS, triggers, USER_TRIGGERS, type Triggers } from './triggers.ts'

const BATCH_SIZE = 5000

/** Two readers keep smart groups current, so that a change to one user never waits for a look at everyone. */
export const liveReaders = (app: App): Reader[] => [
  {
    name: 'smart-groups/users',
    types: [...Object.keys(USER_TRIGGERS), 'user_deleted'],
    batchSize: BATCH_SIZE,
    async handle(events) {
      if (events.some((event) => isEvent(event, 'user_deleted'))) await app.change(MUSTER, closeEmptyHolds)
      if (events.every(isOwnMove)) return
      const rulebook = await loadRuleSet(app, app.db)
      await reconcile(app, workFor(USER_TRIGGERS, events, rulebook), { cause: 'live', rulebook })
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
      const rulebook = await loadRuleSet(app, app.db)
      const work = workFor(RULE_TRIGGERS, edits, rulebook)
      followUp(work, moves, rulebook)
      await reconcile(app, work, { cause: 'live', rulebook })
    },
  },
]

const isOwnMove = (event: LoggedEvent): event is LoggedEvent & TypedEvent<'membership_changed'> =>
  isEvent(event, 'membership_changed') && isEvaluationCause(event.data.cause)

function workFor(table: Triggers, events: readonly LoggedEvent[], rulebook: RuleSet): Work {
  const work: Work = new Map()
  for (const rule of rulebook.rules.values()) {
    for (const event of events) {
      if (!triggers(table, event, rule, rulebook)) continue
      addWork(work, rule.id, event.userId === null ? 'everyone' : [event.userId])
    }
  }
  return work
}

/**
 * Whoever moved a user has passed them on already, unless it crashed first, so this mostly finds nothing.
 * It leaves out the groups that lead back to the move, because that could go on for ever.
 */
function followUp(work: Work, moves: readonly TypedEvent<'membership_changed'>[], rulebook: RuleSet): void {
  for (const [groupId, own] of Map.groupBy(moves, ({ data }) => Number(data.groupId))) {
    const userIds = own.map(({ userId }) => userId)
    for (const { id } of readersOf(rulebook, groupId)) {
      if (!leadsTo(rulebook, id, groupId)) addWork(work, id, userIds)
    }
  }
}
