// Reads the rules, states and permissions whose changes the audit log records.
import { camelCase, mapKeys, omit } from 'es-toolkit'
import type { Db } from '../platform/database/client.ts'
import { getTargetKey, RULE_NAME_SQL, type AuditTarget } from './targets.ts'

/** One filter, group, state or user. */
export interface SnapshotRow {
  readonly target: AuditTarget
  /** The columns stay JSON text, because a change touches few rows and the others only need to be compared. */
  readonly json: string
}

/** The recorded fields of a row, under the names that the API's inputs give them. */
export type SnapshotFields = Readonly<Record<string, unknown>>

/** The rows, by `getTargetKey`. */
export type Snapshot = ReadonlyMap<string, SnapshotRow>

/** The fields of a user whom a snapshot leaves out. */
export const ORDINARY_USER = { isSuperuser: false, isStaff: false, permissions: [] }

const sorted = (column: string) => `ARRAY(SELECT unnest(${column}) ORDER BY 1) AS ${column}`

const groupIds = (table: string, column: string, order = column) =>
  `ARRAY(SELECT ${column}::text FROM ${table} WHERE group_id = groups.id ORDER BY ${table}.${order})`

/** The plan is kept, and may date from an empty table. A join would then read that table once for each group. */
const ORGANIZATION_ID_SQL =
  '(SELECT jsonb_object_agg(group_id, organization_id) FROM organization_groups) ->> groups.id::text'

/** The columns are listed one by one, so that a new column cannot bring a secret into the log. */
const QUERIES = [
  ['FILTER', 'SELECT id, name AS label, name, description, kind, grace_days, config FROM filters'],
  [
    'GROUP',
    `SELECT id, name AS label, name, description, is_internal, is_hidden, is_open, is_public, is_restricted,
       ${sorted('permissions')},
       ${groupIds('group_states', 'state_id')} AS state_ids,
       ${groupIds('group_leaders', 'user_id')} AS leader_ids,
       ${groupIds('group_leader_groups', 'leader_group_id')} AS leader_group_ids,
       group_id IS NOT NULL AS is_smart,
       ${groupIds('smart_group_filters', 'filter_id', 'position')} AS filter_ids,
       is_auto, is_enabled, requires_main, check_only_on_join, allow_grace, ignore_missing_filters,
       notify_on_add, notify_on_grace, notify_on_remove,
       ${ORGANIZATION_ID_SQL} AS organization_id
     FROM groups LEFT JOIN smart_groups ON group_id = id`,
  ],
  [
    'ORGANIZATION_GROUP_RULE',
    `SELECT id, ${RULE_NAME_SQL} AS label, kind, prefix, name_source, space_replacement,
       ARRAY(SELECT state_id::text FROM organization_group_rule_states s WHERE rule_id = id ORDER BY s.state_id) AS state_ids
     FROM organization_group_rules`,
  ],
  [
    'STATE',
    `SELECT id, name AS label, name, priority, is_public,
       ${['permissions', 'character_ids', 'corporation_ids', 'alliance_ids', 'faction_ids'].map(sorted).join()}
     FROM states`,
  ],
  [
    'USER',
    // Leaders are read for their names, which a group's entry still needs when a leader is deleted.
    `SELECT id, username AS label, is_superuser, is_staff, ${sorted('permissions')} FROM users
     WHERE id = ANY(ARRAY(
       SELECT id FROM users WHERE is_superuser OR is_staff OR permissions <> '{}'
       UNION SELECT user_id FROM group_leaders))`,
  ],
] as const

const SNAPSHOT_SQL = QUERIES.map(
  ([type, sql]) =>
    `(SELECT '${type}', id, label, to_json(recorded)::text FROM (${sql}) recorded ORDER BY id)`,
).join(' UNION ALL ')

export async function takeSnapshot(db: Db): Promise<Snapshot> {
  const snapshot = new Map<string, SnapshotRow>()
  for (const [type, id, name, json] of await db.prepared.tuples<
    [AuditTarget['type'], number, string, string]
  >(SNAPSHOT_SQL)) {
    const target = { type, id: String(id), name }
    snapshot.set(getTargetKey(target), { target, json })
  }
  return snapshot
}

export function parseSnapshotFields({ json }: SnapshotRow): SnapshotFields {
  const columns: SnapshotFields = JSON.parse(json)
  return mapKeys(omit(columns, ['id', 'label']), (_value, column) => camelCase(column))
}
