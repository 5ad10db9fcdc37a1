// People also come in by their own act or by news while a slip lasts. Only an edit that goes back to the earlier rule
// shows that they came in through the slip, so the brake remembers for a day what each edit has replaced.
import { hash } from 'node:crypto'
import { inspect } from 'node:util'
import type { Change } from '../platform/change.ts'
import { getBrakeWindowStart } from './limits.ts'
import { UNDONE_BY_EDITS } from './recent-moves.ts'
import { parseTarget, type BrakeTarget } from './subjects.ts'

/** A plugin's parsed settings can hold values that JSON cannot express, such as sets. */
const IN_FULL = { depth: null, maxArrayLength: null, maxStringLength: null, sorted: true }

/**
 * Takes what decides the members of a group or state, from before and after an edit. If the edit restores an earlier
 * rule, whoever has entered since then, and within the last hour, leaves without hold or grace if they fail that rule.
 */
export async function recordRuleEdit(
  change: Change,
  target: BrakeTarget,
  before: unknown,
  after: unknown,
): Promise<void> {
  const [replaced, current] = [before, after].map((rule) => hash('sha256', inspect(rule, IN_FULL)))
  if (replaced === current) return
  const { groupId, stateId } = parseTarget(target)
  const [table, entered] = groupId
    ? ['membership_changes', 'group_id = $2 AND joined']
    : ['state_changes', 'new_state_id = $2']

  await change.query(
    `INSERT INTO recent_moves (target, kind, user_id, origin, reason_keys, is_counted, undone_by, created_at)
     SELECT $1, 'addition', user_id, 'admin', '{}', false, $5, max(created_at) FROM ${table}
     WHERE ${entered} AND created_at > $4 AND user_id IN (SELECT id FROM users)
       AND id > (SELECT history_id FROM replaced_rules WHERE target = $1 AND fingerprint = $3)
     GROUP BY user_id
     ON CONFLICT (target, kind, user_id) DO UPDATE SET undone_by = excluded.undone_by, created_at = excluded.created_at`,
    [target, groupId ?? stateId, current, getBrakeWindowStart(change.now), UNDONE_BY_EDITS],
  )
  await change.query(
    `INSERT INTO replaced_rules SELECT $1, $2, coalesce(max(id), 0), $3 FROM ${table}
     ON CONFLICT (target, fingerprint) DO UPDATE SET history_id = excluded.history_id, replaced_at = $3`,
    [target, replaced, change.now],
  )
}
