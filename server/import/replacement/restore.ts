// Puts back what was set up in Muster, after a replacement has saved the newer export.
import { endSessions } from '../../accounts/end-sessions.ts'
import type { FilterCatalogue } from '../../filter-engine/catalogue.ts'
import { linkGroupsToRules } from '../../groups/organizations/provide.ts'
import type { Change } from '../../platform/change.ts'
import { LATEST_EVENT_ID_SQL } from '../../platform/events/log.ts'
import { reachable } from '../../platform/graph.ts'
import { findDueStateMoves } from '../../states/assign.ts'
import { addNotesFromQuery, type ImportContext } from '../context.ts'
import { selectIds, selectImportedIds, selectPermissions } from './snapshot.ts'

/** A smart group that lost a filter would admit more people, so a filter stays for as long as an admin's rule uses it. */
export async function restoreFilters(context: ImportContext, { filters }: FilterCatalogue): Promise<void> {
  const listIds = async (query: string) => (await context.change.tuples<[number]>(query)).flat()
  const links = 'own_filter_links WHERE group_id IN (SELECT group_id FROM smart_groups)'
  const refilled = new Set(await listIds('SELECT id FROM old_filters JOIN filters USING (id)'))
  const used = reachable(await listIds(`SELECT id FROM filters UNION SELECT filter_id FROM ${links}`), (id) =>
    refilled.has(id) ? [] : (filters.get(id)?.terms ?? []),
  )
  await addNotesFromQuery(
    context,
    'kept_filters',
    'INSERT INTO filters SELECT * FROM old_filters WHERE id = ANY($1) ON CONFLICT DO NOTHING RETURNING name',
    [[...used]],
  )
  await context.change.query(`INSERT INTO smart_group_filters SELECT * FROM ${links}`)
}

/** A grant is whatever a user, group or state had beyond what the earlier export gave it. */
async function restoreGrants(change: Change): Promise<void> {
  const rows = 'rows_before b JOIN rows_imported i USING (kind, id)'
  for (const kind of ['user', 'group', 'state']) {
    await change.query(
      `UPDATE ${kind}s t SET permissions = ARRAY(
         SELECT unnest(t.permissions) UNION (${selectPermissions('b')} EXCEPT ${selectPermissions('i')}) ORDER BY 1)
       FROM ${rows} WHERE (b.kind, b.id) = ($1, t.id::text) AND NOT b.fields -> 'permissions' <@ (i.fields -> 'permissions')`,
      [kind],
    )
  }
  for (const flag of ['is_superuser', 'is_staff']) {
    await change.query(
      `UPDATE users t SET ${flag} = true FROM ${rows}
       WHERE (b.kind, b.id) = ('user', t.id::text) AND b.fields -> '${flag}' = 'true' AND i.fields -> '${flag}' = 'false'`,
    )
  }
}

const selectDeletedIds = (kind: 'name template' | 'renaming') =>
  `${selectImportedIds(kind, 'text')} EXCEPT ${selectIds('rows_before', kind, 'text')}`

async function restoreNames(context: ImportContext): Promise<void> {
  const { change, report } = context
  await addNotesFromQuery(
    context,
    'kept_name_templates',
    `SELECT format('%s: %s', substr(label, length(kind) + 2), fields ->> 'template') FROM rows_saved
     WHERE kind = 'name template' AND id IN (
       SELECT concat(service_id, ' ', state_id) FROM own_templates UNION (${selectDeletedIds('name template')})) ORDER BY 1`,
  )
  await change.query(`
    DELETE FROM service_name_templates WHERE concat(service_id, ' ', state_id) IN (${selectDeletedIds('name template')});
    INSERT INTO service_name_templates
    SELECT * FROM own_templates WHERE state_id IS NULL OR state_id IN (SELECT id FROM states)
    ON CONFLICT (service_id, state_id) DO UPDATE SET template = excluded.template`)
  const turnedOn = await change.query(
    `DELETE FROM disabled_renamings WHERE service_id IN (${selectDeletedIds('renaming')}) RETURNING 1`,
  )
  if (turnedOn.length > 0) report.deleteNote('renaming_off')
}

/**
 * Only a move between states enforces a group's limit, and the replacement has changed states without one. Whoever is
 * about to move to a state that the group allows can stay.
 */
async function enforceLimitsOnKeptMembers(context: ImportContext): Promise<void> {
  const due = await findDueStateMoves(context.change, 'everyone')
  await addNotesFromQuery(
    context,
    'changed_own_rows',
    `DELETE FROM memberships m USING groups g, users u LEFT JOIN unnest($1::int[], $2::int[]) due(id, state_id) USING (id)
     WHERE (g.id, u.id) = (m.group_id, m.user_id) AND g.id IN (SELECT group_id FROM group_states)
       AND (g.id NOT IN (${selectIds('trial_rows', 'group', 'int', `status = 'imported'`)})
         OR u.id NOT IN (SELECT id FROM user_keys))
       AND NOT EXISTS (SELECT FROM group_states l WHERE l.group_id = g.id AND l.state_id IN (u.state_id, due.state_id))
     RETURNING format('user %s: left %s, which is limited to other states', username, name)`,
    [due.map(({ userId }) => userId), due.map(({ to }) => to)],
  )
}

async function endOutdatedSessions(change: Change): Promise<void> {
  const deactivated = await change.tuples<[number]>(
    `SELECT id FROM users WHERE NOT is_active AND id IN (${selectIds('rows_before', 'user', 'int', `fields -> 'is_active' = 'true'`)})`,
  )
  await endSessions(change, ...deactivated.flat())
  // These users had been deleted, and are back under the same id. No cookie can have a generation as high as the number
  // of events, and a plugin that has yet to hear of the deletion must not erase what has just been imported.
  const returning = `${selectIds('matches', 'user')} EXCEPT ${selectIds('rows_before', 'user')}`
  await change.query(`
    UPDATE users SET session_generation = (${LATEST_EVENT_ID_SQL}) + 1 WHERE id IN (${returning});
    DELETE FROM events WHERE type = 'user_deleted' AND user_id IN (${returning})`)
}

export async function restoreSettings(context: ImportContext): Promise<void> {
  const { change } = context
  await restoreGrants(change)
  await restoreNames(context)
  await change.query(`
    DELETE FROM passwords WHERE user_id IN (SELECT user_id FROM own_passwords WHERE is_kept);
    INSERT INTO passwords (user_id, hash, backend_id) SELECT user_id, hash, backend_id FROM own_passwords WHERE is_kept;
    INSERT INTO webhooks SELECT * FROM own_webhooks WHERE group_id IN (SELECT group_id FROM smart_groups)
    ON CONFLICT DO NOTHING`)
  await linkGroupsToRules(change, {})
  await enforceLimitsOnKeptMembers(context)
  await endOutdatedSessions(change)
}
