// Live updates: which events affect which smart groups, and the readers that reconcile those groups.
import type { Fact } from '@muster-auth/sdk'
import { closeEmptyHolds } from '../../brake/holds.ts'
import { isEvaluationCause } from '../../groups/members.ts'
import type { App } from '../../platform/app.ts'
import {
  isEvent,
  type LoggedEvent,
  type RuleEvents,
  type TypedEvent,
  type UserEvents,
} from '../../platform/events/catalogue.ts'
import type { Reader } from '../../platform/events/readers.ts'
import { addWork, type ReconcileWork } from '../engine/backlog-queue.ts'
import { canAffect, listDependentRules, readsGroup } from '../engine/order.ts'
import { MUSTER_ACTOR, reconcile } from '../engine/reconcile.ts'
import { loadRuleSet, type Rule, type RuleSet } from '../engine/rules.ts'

const BATCH_SIZE = 5000

type Events = UserEvents & RuleEvents

/** Tells whether an event with this data affects a smart group. */
type Trigger<Data> = (rule: Rule, data: Data, ruleSet: RuleSet) => boolean
type Triggers = { readonly [Type in keyof Events]?: Trigger<Events[Type]> }

/**
 * The event that changes each fact. A state or a group matters only to some filters, so each has its own
 * trigger.
 */
const FACT_EVENTS = {
  characters: 'characters_changed',
  mainCharacter: 'characters_changed',
  serviceAccounts: 'service_account_changed',
  identities: 'identities_changed',
} as const satisfies Record<Exclude<Fact, 'state' | 'groups'>, keyof UserEvents>

const createFactTrigger = (type: keyof UserEvents) => (rule: Rule) =>
  rule.reads.facts
    .values()
    .some((fact) => fact !== 'state' && fact !== 'groups' && FACT_EVENTS[fact] === type)

const always = () => true

/** After these events, the event's user is evaluated. */
const USER_TRIGGERS: Triggers = {
  ...Object.fromEntries(Object.values(FACT_EVENTS).map((type) => [type, createFactTrigger(type)])),
  main_character_changed: (rule) => rule.requiresMain || rule.reads.facts.has('mainCharacter'),
  state_changed: ({ reads, stateIds }, { oldStateId, newStateId }) =>
    reads.anyState ||
    [oldStateId, newStateId].map(Number).some((id) => reads.stateIds.has(id) || stateIds.includes(id)),
  // When `reconcile` moves a user, it evaluates the dependent groups itself.
  membership_changed: (rule, { groupId, cause }) =>
    !isEvaluationCause(cause) && (rule.id === Number(groupId) || readsGroup(rule, Number(groupId))),
  plugin_data_changed: ({ reads }, { pluginId }, { catalogue }) =>
    reads.filterIds.values().some((id) => catalogue.filters.get(id)?.implementation?.pluginId === pluginId),
  user_created: always,
  user_activated: always,
  user_deactivated: always,
  user_updated: (_rule, { fields }) => fields.includes('username'),
}

/**
 * After these events, everyone is evaluated. An import is left out, so that the admin can read its report
 * first.
 */
const RULE_TRIGGERS: Triggers = {
  smart_group_saved: ({ id }, { groupId }) => id === Number(groupId),
  filter_saved: ({ reads }, { filterId }) => reads.filterIds.has(Number(filterId)),
  // A filter that reads groups or states without listing their ids may depend on their names.
  group_saved: ({ id, reads }, { groupId }) => id === Number(groupId) || reads.anyGroup,
  state_saved: ({ reads }) => reads.anyState,
}

/** There are two readers, so that the update of one user never waits for an evaluation of everyone. */
export const liveReaders = (app: App): Reader[] => [
  {
    name: 'smart-groups/users',
    types: [...Object.keys(USER_TRIGGERS), 'user_deleted'],
    batchSize: BATCH_SIZE,
    async handle(events) {
      if (events.some((event) => isEvent(event, 'user_deleted')))
        await app.change(MUSTER_ACTOR, closeEmptyHolds)
      if (events.every(isReconciledMove)) return
      const ruleSet = await loadRuleSet(app, app.db)
      await reconcile(app, eventsToWork(USER_TRIGGERS, events, ruleSet), { cause: 'live', ruleSet })
    },
  },
  {
    name: 'smart-groups/rules',
    types: [...Object.keys(RULE_TRIGGERS), 'membership_changed'],
    batchSize: BATCH_SIZE,
    async handle(events) {
      const edits = events.filter(({ type }) => type in RULE_TRIGGERS)
      const moves = events.filter(isReconciledMove)
      if (edits.length + moves.length === 0) return
      const ruleSet = await loadRuleSet(app, app.db)
      const work = eventsToWork(RULE_TRIGGERS, edits, ruleSet)
      addWorkForDependents(work, moves, ruleSet)
      await reconcile(app, work, { cause: 'live', ruleSet })
    },
  },
]

const isReconciledMove = (event: LoggedEvent): event is LoggedEvent & TypedEvent<'membership_changed'> =>
  isEvent(event, 'membership_changed') && isEvaluationCause(event.data.cause)

function eventsToWork(triggers: Triggers, events: readonly LoggedEvent[], ruleSet: RuleSet): ReconcileWork {
  // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- an event's type tells the shape of its data
  const triggersByType = triggers as Record<string, Trigger<unknown> | undefined>
  const work: ReconcileWork = new Map()
  for (const rule of ruleSet.rules.values()) {
    for (const { type, data, userId } of events) {
      if (!triggersByType[type]?.(rule, data, ruleSet)) continue
      addWork(work, rule.id, userId === null ? 'everyone' : [userId])
    }
  }
  return work
}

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
