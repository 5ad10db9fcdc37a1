// Works out the origin of a decision from the events that the engine has not yet handled. This does not depend on who
// evaluates a user first: a live update, a run or the sweep.
import type { FilterCatalogue } from '../../filter-engine/catalogue.ts'
import { queryForUsers, type UserSelection } from '../../filter-engine/facts.ts'
import type { Db } from '../../platform/database/client.ts'
import { isDirectOrigin, mergeOrigins, type ChangeOrigin } from '../../platform/events/origin.ts'
import { affectsRule, TRIGGER_TYPES, type TriggerEvent } from './affected-rules.ts'
import { HANDLED_EVENT_ID_SQL } from './backlog-queue.ts'
import type { Rule } from './rules.ts'

export interface UnhandledEvent extends TriggerEvent {
  /** Set if the readers have handled the event. It lists the groups whose work they left in the backlog. */
  readonly onlyForGroupIds?: readonly number[] | null
}

const UNHANDLED_EVENTS_SQL = `
  SELECT type, user_id, data, origin,
    CASE WHEN id <= (${HANDLED_EVENT_ID_SQL})
      THEN ARRAY(SELECT group_id FROM smart_group_backlog WHERE after_event_id < events.id) END
  FROM events
  WHERE id > least((${HANDLED_EVENT_ID_SQL}), (SELECT min(after_event_id) FROM smart_group_backlog))
    AND type IN (${TRIGGER_TYPES.map((type) => `'${type}'`).join(', ')}) AND (user_id IS NULL OR user_id $selected)`

/** Loads the unhandled events about these users and about the rules. */
export async function loadUnhandledEvents(db: Db, selection: UserSelection): Promise<UnhandledEvent[]> {
  const rows = await queryForUsers<[string, number | null, unknown, ChangeOrigin, number[] | null]>(
    db,
    selection,
    UNHANDLED_EVENTS_SQL,
  )
  return rows.map(([type, userId, data, origin, onlyForGroupIds]) => ({
    type,
    userId,
    data,
    origin,
    onlyForGroupIds,
  }))
}

/** The origin of a group's decisions: one for each user with an event, and one for everybody else. */
export interface RuleOrigins {
  readonly common: ChangeOrigin
  readonly byUser: ReadonlyMap<string, ChangeOrigin>
}

/** Without any event, a filter has changed its answer by itself, and so the origin is `automatic`. */
export function findRuleOrigins(
  events: readonly UnhandledEvent[],
  rule: Rule,
  catalogue: FilterCatalogue,
): RuleOrigins {
  const relevant = events.filter(
    (event) => (event.onlyForGroupIds?.includes(rule.id) ?? true) && affectsRule(event, rule, catalogue),
  )
  let common: ChangeOrigin | undefined
  for (const { userId, origin } of relevant) {
    // An edit that names a few characters is a direct act only for their owners, who have events of their own.
    if (userId === null && !isDirectOrigin(origin)) common = mergeOrigins(common, origin)
  }
  const byUser = new Map<string, ChangeOrigin>()
  for (const { userId, origin } of relevant) {
    if (userId !== null)
      byUser.set(String(userId), mergeOrigins(byUser.get(String(userId)) ?? common, origin))
  }
  return { common: common ?? 'automatic', byUser }
}
