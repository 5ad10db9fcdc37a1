// Names in the report whatever a replacement has overwritten or dropped, by comparing the snapshots.
import { loadHoldTargetName } from '../../brake/announce.ts'
import { addNotesFromQuery, type ImportContext } from '../context.ts'
import { selectImportedIds, selectPermissions } from './snapshot.ts'

const MAX_QUOTED_LENGTH = 300

/** This reads the history and the holds, so it must run before they are cleared. */
export async function noteDecisions({ change, report }: ImportContext): Promise<void> {
  await change.query(
    `CREATE TEMP TABLE manual_moves ON COMMIT DROP AS
     SELECT group_id, user_id, joined FROM (
       SELECT DISTINCT ON (group_id, user_id) * FROM membership_changes ORDER BY group_id, user_id, id DESC) latest
     WHERE cause IN ('admin', 'request', 'backend') AND group_id IN (${selectImportedIds('group')})
       AND user_id IN (SELECT id FROM users)`,
  )
  const holds = await change.tuples<[string]>(
    `SELECT DISTINCT target FROM holds WHERE id IN (SELECT hold_id FROM hold_entries WHERE status IN ('approved', 'rejected'))
       OR status = 'open' AND (kind = 'grant' OR target LIKE 'bulk:%') ORDER BY 1`,
  )
  for (const [target] of holds)
    report.addNotes('forgotten_holds', [await loadHoldTargetName(change.app, change, { target })])
}

const DESCRIBE_FIELD = `format('%s: %s was %s', b.label, replace(key, '_', ' '), left(value::text, ${MAX_QUOTED_LENGTH}))`

const describePermissions = (query: string) =>
  `coalesce(', with the permissions ' || (SELECT string_agg(name, ', ' ORDER BY name) FROM (${query}) lost(name)), '')`

const SNAPSHOTS =
  'rows_before b FULL JOIN rows_imported i USING (kind, id) LEFT JOIN rows_after a USING (kind, id)'

/** These get new ids in each import, so the ones of the newer export cannot be told from the earlier ones. */
const IS_RENUMBERED = `kind IN ('webhook', 'organization rule')`

/** An admin's changes of these are kept. */
const IS_SETTING = `kind IN ('name template', 'renaming')`

const OVERWRITTEN_EDITS_SQL = `
  SELECT ${DESCRIBE_FIELD} FROM ${SNAPSHOTS}, jsonb_each(b.fields)
  WHERE b.fields <> i.fields AND key <> 'permissions' AND value <> i.fields -> key AND value IS DISTINCT FROM a.fields -> key
  UNION ALL SELECT format('%s: had lost the permission %s', b.label, name) FROM ${SNAPSHOTS},
    LATERAL (${selectPermissions('i')} INTERSECT ${selectPermissions('a')} EXCEPT ${selectPermissions('b')}) revoked(name)
  WHERE b.fields <> i.fields
  UNION ALL SELECT i.label || ': had been deleted' FROM ${SNAPSHOTS}
  WHERE b.id IS NULL AND (a.id IS NOT NULL OR ${IS_RENUMBERED}) AND NOT ${IS_SETTING}
  UNION ALL SELECT format('user %s: had another password', username) FROM own_passwords JOIN users ON id = user_id
  WHERE NOT is_kept
  UNION ALL SELECT format('user %s: had %s %s', username, CASE WHEN joined THEN 'joined' ELSE 'left' END, name)
  FROM manual_moves JOIN users u ON u.id = user_id JOIN groups g ON g.id = group_id
  WHERE joined <> EXISTS (SELECT FROM memberships m WHERE (m.group_id, m.user_id) = (g.id, u.id))
  ORDER BY 1`

const GONE_ROWS_SQL = `
  SELECT b.label || ${describePermissions(`${selectPermissions('b')} EXCEPT ${selectPermissions('i')}`)} FROM ${SNAPSHOTS}
  WHERE b.id IS NOT NULL AND i.id IS NOT NULL AND a.id IS NULL AND kind IN ('user', 'group', 'state', 'filter') ORDER BY 1`

const CHANGED_OWN_ROWS_SQL = `
  SELECT ${DESCRIBE_FIELD} FROM ${SNAPSHOTS}, jsonb_each(b.fields)
  WHERE i.id IS NULL AND b.fields <> a.fields AND value <> a.fields -> key
  UNION ALL SELECT b.label || ': deleted' || ${describePermissions(selectPermissions('b'))} FROM ${SNAPSHOTS}
  WHERE i.id IS NULL AND a.id IS NULL
  ORDER BY 1`

export async function noteLosses(context: ImportContext): Promise<void> {
  await addNotesFromQuery(context, 'overwritten_edits', OVERWRITTEN_EDITS_SQL)
  await addNotesFromQuery(context, 'gone_rows', GONE_ROWS_SQL)
  await addNotesFromQuery(context, 'changed_own_rows', CHANGED_OWN_ROWS_SQL)
}
