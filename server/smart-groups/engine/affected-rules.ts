// Which events affect which smart groups.
import type { Fact } from '@muster-auth/sdk'
import type { FilterCatalogue } from '../../filter-engine/catalogue.ts'
import { isEvaluationCause } from '../../groups/members.ts'
import type { LoggedEvent, RuleEvents, UserEvents } from '../../platform/events/catalogue.ts'
import { addWork, type ReconcileWork } from './backlog-queue.ts'
import { readsGroup } from './order.ts'
import type { Rule, RuleSet } from './rules.ts'

/** What the engine needs to know of an event, which may also be one that a forecast has made up. */
export type TriggerEvent = Pick<LoggedEvent, 'type' | 'userId' | 'data' | 'origin'>

type Events = UserEvents & RuleEvents

/** Tells whether an event with this data affects a smart group. */
type Trigger<Data> = (rule: Rule, data: Data, catalogue: FilterCatalogue) => boolean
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
export const USER_TRIGGERS: Triggers = {
  ...Object.fromEntries(Object.values(FACT_EVENTS).map((type) => [type, createFactTrigger(type)])),
  main_character_changed: (rule) => rule.requiresMain || rule.reads.facts.has('mainCharacter'),
  // A new state can end a held removal, even if the slip is that the rule no longer reads the right states.
  state_changed: ({ reads, stateIds, hasHeldRemovals = false }, { oldStateId, newStateId }) =>
    hasHeldRemovals ||
    reads.anyState ||
    [oldStateId, newStateId].map(Number).some((id) => reads.stateIds.has(id) || stateIds.includes(id)),
  membership_changed: (rule, { groupId, cause }) =>
    rule.id === Number(groupId) ? !isEvaluationCause(cause) : readsGroup(rule, Number(groupId)),
  plugin_data_changed: ({ reads }, { pluginId }, catalogue) =>
    reads.filterIds.values().some((id) => catalogue.filters.get(id)?.implementation?.plugin.id === pluginId),
  user_created: always,
  user_activated: always,
  user_deactivated: always,
  user_updated: (_rule, { fields }) => fields.includes('username'),
}

/**
 * After these events, everyone is evaluated. An import is left out, so that the admin can read its report
 * first.
 */
export const RULE_TRIGGERS: Triggers = {
  smart_group_saved: ({ id }, { groupId }) => id === Number(groupId),
  filter_saved: ({ reads }, { filterId }) => reads.filterIds.has(Number(filterId)),
  // A filter that reads groups or states without listing their ids may depend on their names.
  group_saved: ({ id, reads }, { groupId }) => id === Number(groupId) || reads.anyGroup,
  state_saved: ({ reads }) => reads.anyState,
}

// oxlint-disable-next-line typescript/no-unsafe-type-assertion -- an event's type tells the shape of its data
const TRIGGERS = { ...USER_TRIGGERS, ...RULE_TRIGGERS } as Record<string, Trigger<unknown> | undefined>

export const TRIGGER_TYPES = Object.keys(TRIGGERS)

export const affectsRule = ({ type, data }: TriggerEvent, rule: Rule, catalogue: FilterCatalogue): boolean =>
  TRIGGERS[type]?.(rule, data, catalogue) ?? false

export function eventsToWork(events: readonly TriggerEvent[], { rules, catalogue }: RuleSet): ReconcileWork {
  const work: ReconcileWork = new Map()
  for (const rule of rules.values()) {
    for (const event of events) {
      if (affectsRule(event, rule, catalogue))
        addWork(work, rule.id, event.userId === null ? 'everyone' : [event.userId])
    }
  }
  return work
}
