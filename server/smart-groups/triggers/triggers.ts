// Which smart groups an event gives cause to evaluate.
import type { Fact } from '@muster-auth/sdk'
import { isEvaluationCause } from '../../groups/members.ts'
import type { LoggedEvent, RuleEvents, UserEvents } from '../../platform/events/catalogue.ts'
import { readsGroup } from '../engine/order.ts'
import type { Rule, RuleSet } from '../engine/rules.ts'

type Events = UserEvents & RuleEvents

/** By the type of an event, whether it bears on a smart group. */
export type Triggers = {
  readonly [Type in keyof Events]?: (rule: Rule, data: Events[Type], ruleSet: RuleSet) => boolean
}

const always = () => true

/** The event by which each fact changes. A state or a group matters only to some filters, so they are below. */
const FACT_EVENTS = {
  characters: 'characters_changed',
  mainCharacter: 'characters_changed',
  serviceAccounts: 'service_account_changed',
  identities: 'identities_changed',
} as const satisfies Record<Exclude<Fact, 'state' | 'groups'>, keyof UserEvents>

const changesFactOf = (type: keyof UserEvents) => (rule: Rule) =>
  rule.reads.facts
    .values()
    .some((fact) => fact !== 'state' && fact !== 'groups' && FACT_EVENTS[fact] === type)

/** Events after which their user is looked at. */
export const USER_TRIGGERS: Triggers = {
  ...Object.fromEntries(Object.values(FACT_EVENTS).map((type) => [type, changesFactOf(type)])),
  main_character_changed: (rule) => rule.requiresMain || rule.reads.facts.has('mainCharacter'),
  state_changed: ({ reads, stateIds }, { oldStateId, newStateId }) =>
    reads.anyState ||
    [oldStateId, newStateId].map(Number).some((id) => reads.stateIds.has(id) || stateIds.includes(id)),
  // The moves that smart groups make themselves are passed on by `settle`.
  membership_changed: (rule, { groupId, cause }) =>
    !isEvaluationCause(cause) && (rule.id === Number(groupId) || readsGroup(rule, Number(groupId))),
  plugin_data_changed: ({ reads }, { pluginId }, { catalogue }) =>
    reads.filterIds.values().some((id) => catalogue.filters.get(id)?.implementation?.pluginId === pluginId),
  user_created: always,
  user_activated: always,
  user_deactivated: always,
  user_updated: (_rule, { fields }) => fields.includes('username'),
}

/** Events after which everyone is looked at. An import is not among them: the admin reads its report first. */
export const RULE_TRIGGERS: Triggers = {
  smart_group_saved: ({ id }, { groupId }) => id === Number(groupId),
  filter_saved: ({ reads }, { filterId }) => reads.filterIds.has(Number(filterId)),
  // A filter that names no group or state may go by their names.
  group_saved: ({ id, reads }, { groupId }) => id === Number(groupId) || reads.anyGroup,
  state_saved: ({ reads }) => reads.anyState,
}

export function triggers(table: Triggers, event: LoggedEvent, rule: Rule, ruleSet: RuleSet): boolean {
  // oxlint-disable-next-line typescript/no-unsafe-type-assertion -- an event's type tells the shape of its data
  const byType = table as Record<
    string,
    ((rule: Rule, data: unknown, ruleSet: RuleSet) => boolean) | undefined
  >
  return byType[event.type]?.(rule, event.data, ruleSet) ?? false
}
