// Describes everything that an import or an admin can set up, one row for each thing. `trial_rows` stores this as the
// import has left it, so a replacement can tell what came from the export, and what has been edited since.
import type { Db } from '../../platform/database/client.ts'

const listIds = (column: string, from: string, order = '1') =>
  `to_jsonb(ARRAY(SELECT ${column} FROM ${from} ORDER BY ${order}))`

const without = (...columns: string[]) => `to_jsonb(t) - '{${columns.join()}}'::text[]`

const GROUP_NAME = '(SELECT name FROM groups WHERE id = t.group_id)'
const USERNAME = '(SELECT username FROM users WHERE id = t.user_id)'

/** Each selects an id, a name and the fields that can be edited. The report quotes fields, so none may be a secret. */
const KINDS = {
  user: `id, username, jsonb_build_object('username', username, 'email', email, 'first_name', first_name,
      'last_name', last_name, 'language', language, 'is_active', is_active, 'is_staff', is_staff,
      'is_superuser', is_superuser, 'permissions', permissions, 'main_character_id', main_character_id,
      'addresses', ${listIds('address', `contacts WHERE user_id = t.id AND kind = 'email' AND address <> coalesce(t.email, '')`)})
    FROM users t`,
  character: `id, name, ${without('id', 'owner_hash')} FROM characters t`,
  state: `id, name, ${without('id')} FROM states t`,
  group: `id, name, ${without('id', 'backend_id')} || jsonb_build_object(
      'states', ${listIds('state_id', 'group_states WHERE group_id = t.id')},
      'leaders', ${listIds('user_id', 'group_leaders WHERE group_id = t.id')},
      'leader_groups', ${listIds('leader_group_id', 'group_leader_groups WHERE group_id = t.id')})
    FROM groups t`,
  filter: `id, name, ${without('id')} FROM filters t`,
  'smart group': `group_id, ${GROUP_NAME}, ${without('group_id')} || jsonb_build_object(
      'filters', ${listIds('filter_id', 'smart_group_filters WHERE group_id = t.group_id', 'position')})
    FROM smart_groups t`,
  webhook: `id, 'of ' || ${GROUP_NAME}, jsonb_build_object('is_enabled', is_enabled, 'extra_message', extra_message,
      'fingerprint_of_address', left(encode(sha256(convert_to(sealed_url, 'UTF8')), 'hex'), 8))
    FROM webhooks t`,
  'organization rule': `id, format('%s "%s"', kind, prefix), ${without('id')} || jsonb_build_object(
      'states', ${listIds('state_id', 'organization_group_rule_states WHERE rule_id = t.id')})
    FROM organization_group_rules t`,
  'organization group': `group_id, ${GROUP_NAME}, jsonb_build_object('organization_id', organization_id)
    FROM organization_groups t`,
  request: `group_id || ' ' || user_id, format('of %s for %s', ${USERNAME}, ${GROUP_NAME}), jsonb_build_object('kind', kind)
    FROM group_requests t`,
  'request to remove': `character_id, (SELECT name FROM characters WHERE id = character_id), '{}'::jsonb
    FROM alt_removal_requests`,
  'reserved name': `name, name, jsonb_build_object('reason', reason) FROM reserved_group_names`,
  service: `id, title, '{}'::jsonb FROM services`,
  'name template': `concat(service_id, ' ', state_id),
      concat_ws(', ', service_id, (SELECT name FROM states WHERE id = state_id)), ${without('id')}
    FROM service_name_templates t`,
  renaming: `service_id, service_id, '{}'::jsonb FROM disabled_renamings`,
  'API token': `id, format('%s of %s', name, ${USERNAME}), '{}'::jsonb FROM api_tokens t`,
  'webhook endpoint': `id, name, jsonb_build_object('owner_id', owner_id) FROM webhook_endpoints`,
}

type SnapshotKind = keyof typeof KINDS

/** The temporary tables: before a replacement, just before the export is saved, just after that, and at the end. */
type SnapshotTable = 'rows_before' | 'rows_kept' | 'rows_saved' | 'rows_after'

export async function takeRowSnapshot(db: Db, table: SnapshotTable): Promise<void> {
  const parts = Object.entries(KINDS).map(
    ([kind, select]) =>
      `SELECT '${kind}' AS kind, id::text COLLATE "default", ('${kind} ' || name) COLLATE "default" AS label, fields
       FROM (SELECT ${select}) part(id, name, fields)`,
  )
  await db.query(`CREATE TEMP TABLE ${table} ON COMMIT DROP AS ${parts.join(' UNION ALL ')};
    CREATE INDEX ON ${table} (kind, id); ANALYZE ${table}`)
}

/** Selects the ids of the rows of a kind in a table that has a kind and an id. The fence keeps other kinds from the cast. */
export const selectIds = (table: string, kind: SnapshotKind, type = 'int', condition = 'true'): string =>
  `SELECT id::${type} FROM (SELECT id FROM ${table} WHERE kind = '${kind}' AND ${condition} OFFSET 0) chosen`

/** Selects the ids of what the earlier export has brought. It may have been deleted since. */
export const selectImportedIds = (kind: SnapshotKind, type = 'int'): string =>
  selectIds('rows_imported', kind, type)

export const selectPermissions = (row: string): string =>
  `SELECT jsonb_array_elements_text(${row}.fields -> 'permissions')`

/** Stores `rows_saved`. Whatever is not in `rows_kept` has come from the export, and so have the rows that it has refilled. */
export async function saveSnapshot(db: Db, isFirst: boolean): Promise<void> {
  if (isFirst) await db.query(`INSERT INTO trial_rows SELECT kind, id, '', '{}', 'earlier' FROM rows_kept`)
  await db.query(`
    DELETE FROM trial_rows WHERE status = 'imported' AND pk IS NULL AND name IS NULL;
    UPDATE trial_rows SET status = 'gone', fields = '{}' WHERE status = 'imported';
    INSERT INTO trial_rows
    SELECT DISTINCT ON (s.kind, s.id) s.kind, s.id, s.label, s.fields, 'imported', pk, name, stamp, marks
    FROM rows_saved s LEFT JOIN rows_kept kept USING (kind, id)
    LEFT JOIN (SELECT e.*, k.id FROM export_rows e JOIN import_keys k USING (kind, key)) e USING (kind, id)
    WHERE kept.id IS NULL OR e.id IS NOT NULL
    ON CONFLICT (kind, id) DO UPDATE SET (label, fields, status, pk, name, stamp, marks) = (
      excluded.label, excluded.fields, excluded.status, coalesce(excluded.pk, trial_rows.pk), excluded.name,
      coalesce(excluded.stamp, trial_rows.stamp), excluded.marks);
    ANALYZE trial_rows`)
}

/** Adds what a completion has done between `rows_kept` and `rows_saved`, so that it does not count as an admin's edit. */
export async function extendSnapshot(db: Db): Promise<void> {
  await db.query(`
    UPDATE trial_rows t SET label = s.label, fields = t.fields || (
      SELECT jsonb_object_agg(key, value) FROM jsonb_each(s.fields) WHERE value IS DISTINCT FROM kept.fields -> key)
    FROM rows_saved s JOIN rows_kept kept USING (kind, id)
    WHERE (t.kind, t.id, t.status) = (s.kind, s.id, 'imported') AND s.fields <> kept.fields;
    INSERT INTO trial_rows SELECT kind, id, s.label, s.fields, 'imported'
    FROM rows_saved s LEFT JOIN rows_kept kept USING (kind, id) WHERE kept.id IS NULL
    ON CONFLICT DO NOTHING`)
}
