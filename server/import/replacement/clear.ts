// Takes away what a trial's earlier export has brought, so that the ordinary import can save the newer one.
//
// The users, groups and states that the export still has keep their rows, so nothing that refers to them is disturbed,
// not even a login that is going on. Anything else of the export is deleted. What was made in Muster and goes with it is
// copied to temporary tables first, from which restore.ts puts it back.
import { erasePersonalData } from '../../audit-log/retention.ts'
import { getReferencedIds, type FilterCatalogue } from '../../filter-engine/catalogue.ts'
import type { Change } from '../../platform/change.ts'
import { withSearchUpdatedOnce } from '../../platform/database/search.ts'
import { refuse } from '../../platform/errors.ts'
import { nameKey } from '../../platform/text.ts'
import { listInstalledServices } from '../../services/registry.ts'
import type { ImportContext } from '../context.ts'
import { renameDuplicates } from '../ids-and-names.ts'
import { toPasswordMark } from './match.ts'
import { selectIds, selectImportedIds } from './snapshot.ts'
import { CLEARED_TABLES } from './tables.ts'

const USERS = selectImportedIds('user')
const GROUPS = selectImportedIds('group')
const STATES = selectImportedIds('state')
const GUEST = '(SELECT id FROM states WHERE is_guest)'

const selectGoneIds = (kind: 'user' | 'group' | 'state') =>
  `${selectImportedIds(kind)} EXCEPT ${selectIds('matches', kind)}`

const selectEarlierIds = (kind: 'user' | 'group' | 'name template', type?: string) =>
  selectIds('trial_rows', kind, type, `status = 'earlier'`)

const TEMPLATE_ID = `concat(service_id, ' ', state_id)`

/** A password stays if it has not changed in Alliance Auth, because it may have been reset in Muster to get in. */
const COPY_OWN_ROWS_SQL = `
  CREATE TEMP TABLE password_marks ON COMMIT DROP AS
    SELECT id::int AS user_id, (SELECT mark FROM unnest(t.marks) mark WHERE mark LIKE 'password %') AS old,
      (SELECT mark FROM unnest(e.marks) mark WHERE mark LIKE 'password %') AS new
    FROM matches JOIN trial_rows t USING (kind, id) JOIN export_rows e USING (kind, key) WHERE kind = 'user';
  CREATE TEMP TABLE own_passwords ON COMMIT DROP AS
    SELECT passwords.*, old IS NOT DISTINCT FROM new AS is_kept FROM passwords JOIN password_marks USING (user_id)
    WHERE ${toPasswordMark('hash')} IS DISTINCT FROM old;
  CREATE TEMP TABLE own_webhooks ON COMMIT DROP AS SELECT * FROM webhooks WHERE id NOT IN (${selectImportedIds('webhook')});
  CREATE TEMP TABLE own_templates ON COMMIT DROP AS
    SELECT t.* FROM service_name_templates t
    LEFT JOIN trial_rows stored ON (stored.kind, stored.id) = ('name template', ${TEMPLATE_ID})
    WHERE stored.id IS NULL OR status = 'imported' AND template <> fields ->> 'template';
  CREATE TEMP TABLE old_filters ON COMMIT DROP AS SELECT * FROM filters WHERE id IN (${selectImportedIds('filter')})`

/** Where the export has a rule for a group, it takes the place of a rule that an admin has given the group. */
async function clearRules({ change, source }: ImportContext): Promise<void> {
  const groupKeys = [
    ...source.getRows('securegroups.smartgroup'),
    ...source.getRows('eve_autogroups.managedcorpgroup'),
    ...source.getRows('eve_autogroups.managedalliancegroup'),
  ].map(({ fields }) => fields.group)
  const ruledGroups = `SELECT id::int FROM matches JOIN export_rows USING (kind, key)
    WHERE kind = 'group' AND (pk = ANY($1) OR name = ANY($1))`
  for (const [table, kind] of [
    ['smart_groups', 'smart group'],
    ['organization_groups', 'organization group'],
  ] as const) {
    await change.query(
      `DELETE FROM ${table} WHERE group_id IN (${selectImportedIds(kind)} UNION ${ruledGroups})`,
      [groupKeys],
    )
  }
  await change.query(`
    DELETE FROM organization_group_rules WHERE id IN (${selectImportedIds('organization rule')});
    CREATE TEMP TABLE own_filter_links ON COMMIT DROP AS
      SELECT * FROM smart_group_filters WHERE filter_id IN (SELECT id FROM old_filters);
    DELETE FROM smart_group_filters WHERE filter_id IN (SELECT id FROM old_filters);
    DELETE FROM filters WHERE id IN (SELECT id FROM old_filters);
    DELETE FROM service_name_templates WHERE ${TEMPLATE_ID} NOT IN (${selectEarlierIds('name template', 'text')});
    DELETE FROM disabled_renamings WHERE service_id IN (${selectImportedIds('renaming', 'text')});
    DELETE FROM reserved_group_names WHERE name IN (${selectImportedIds('reserved name', 'text')})`)
  // A service without accounts would make its filters fail everybody.
  await change.query(
    `DELETE FROM services WHERE id IN (${selectImportedIds('service', 'text')}) AND id <> ALL($1)
       AND id NOT IN (SELECT service_id FROM service_statuses UNION SELECT service_id FROM service_pauses)`,
    [listInstalledServices(change.app).map(({ id }) => id)],
  )
}

/** Lists the groups that the export's rules have made in the trial, unless an admin has put them to use. */
async function listGroupsOfImportedRules(change: Change, { filters }: FilterCatalogue): Promise<number[]> {
  const rows = await change.tuples<[number]>(
    `SELECT id FROM groups JOIN organization_groups ON group_id = id JOIN organization_group_links USING (group_id)
     WHERE adopted_at IS NULL AND permissions = '{}' AND id <> ALL($1)
       AND id NOT IN (${GROUPS} UNION ${selectEarlierIds('group')} UNION SELECT leader_group_id FROM group_leader_groups)
     GROUP BY id HAVING bool_and(rule_id IN (${selectImportedIds('organization rule')}))`,
    [[...filters.values()].flatMap(({ references }) => getReferencedIds(references, 'group'))],
  )
  return rows.flat()
}

async function clearGroups(change: Change, madeByRules: readonly number[]): Promise<void> {
  await change.query(`
    DELETE FROM memberships WHERE group_id IN (${GROUPS}) AND user_id IN (${USERS});
    DELETE FROM group_requests WHERE group_id IN (${GROUPS}) AND user_id IN (${USERS});
    DELETE FROM request_decisions WHERE group_id IN (${GROUPS});
    DELETE FROM group_states WHERE group_id IN (${GROUPS});
    DELETE FROM group_leaders WHERE group_id IN (${GROUPS});
    DELETE FROM group_leader_groups WHERE group_id IN (${GROUPS})`)
  await change.query(
    `DELETE FROM membership_changes WHERE group_id IN (${GROUPS} UNION SELECT unnest($1::int[]))`,
    [madeByRules],
  )
  const deleted = await change.query<{ groupId: string; name: string }>(
    `DELETE FROM groups WHERE id IN (${selectGoneIds('group')}) OR id = ANY($1) RETURNING id::text AS "groupId", name`,
    [madeByRules],
  )
  for (const data of deleted) change.emit({ type: 'group_deleted', data })
  // Names are unique, and the export may have swapped two. No real name has a control character.
  await change.query(`UPDATE groups SET name = chr(1) || id WHERE id IN (${GROUPS})`)
}

/**
 * A character of an account that was made in Muster stays there, unless the export gives it to somebody. If that leaves
 * no way into the account, it was a second account of someone who has since registered in Alliance Auth.
 */
async function clearUsers(change: Change): Promise<void> {
  await change.query(`
    CREATE TEMP TABLE cleared_characters ON COMMIT DROP AS
      SELECT id, owner_id FROM characters WHERE owner_id IN (${USERS})
      UNION SELECT id, owner_id FROM characters WHERE owner_id IS NULL AND id IN (
        ${selectImportedIds('character', 'text')} UNION SELECT character_id FROM "eveonline.evecharacter")
      UNION SELECT id, owner_id FROM characters JOIN "eveonline.evecharacter" ON character_id = id WHERE pk IN (
        SELECT "character" FROM "authentication.characterownership" UNION SELECT main_character FROM "authentication.userprofile");
    ANALYZE cleared_characters;
    UPDATE users SET username = chr(1) || id, username_key = chr(1) || id, main_character_id = NULL, state_id = ${GUEST},
      is_half_registered = false WHERE id IN (${USERS});
    UPDATE users SET state_id = ${GUEST} WHERE main_character_id IN (SELECT id FROM cleared_characters);
    DELETE FROM ownership_records WHERE user_id IN (${USERS});
    DELETE FROM characters WHERE id IN (SELECT id FROM cleared_characters);
    DELETE FROM passwords WHERE user_id IN (${USERS});
    DELETE FROM contacts WHERE kind = 'email' AND user_id IN (${USERS});
    DELETE FROM email_changes WHERE user_id IN (${USERS});
    DELETE FROM state_changes WHERE user_id IN (${USERS});
    DELETE FROM notifications WHERE created_at >= (SELECT started_at FROM trials WHERE ended_at IS NULL)`)

  const deleted = await change.tuples<[number, string]>(
    `DELETE FROM users u USING rows_before b WHERE (b.kind, b.id) = ('user', u.id::text) AND (
       u.id IN (${selectGoneIds('user')})
       OR u.id IN (SELECT owner_id FROM cleared_characters EXCEPT ${USERS} EXCEPT ${selectEarlierIds('user')}
         EXCEPT SELECT owner_id FROM characters EXCEPT SELECT user_id FROM passwords EXCEPT SELECT user_id FROM identities)
         AND NOT is_superuser)
     RETURNING u.id, fields ->> 'username'`,
  )
  await change.query('DELETE FROM state_changes WHERE user_id = ANY($1)', [deleted.map(([id]) => id)])
  for (const [userId, username] of deleted) {
    await erasePersonalData(change, userId)
    change.emit({ type: 'user_deleted', userId, data: { username } })
  }
}

async function clearStates(change: Change): Promise<void> {
  const gone = `${selectGoneIds('state')} EXCEPT ${GUEST}`
  // A group without any state is open to all of them.
  const [stranded] = await change.tuples<[group: string, state: string]>(
    `SELECT g.name, min(s.name) FROM group_states JOIN groups g ON g.id = group_id JOIN states s ON s.id = state_id
     GROUP BY g.id HAVING bool_and(state_id IN (${gone})) ORDER BY g.id`,
  )
  if (stranded) {
    refuse(
      'in_use',
      `Your group "${stranded[0]}" is limited to the state "${stranded[1]}", which the export no longer has. Give the group another state, or delete it. Nothing was changed.`,
    )
  }
  await change.query(`
    DELETE FROM group_states WHERE state_id IN (${gone});
    UPDATE users SET state_id = ${GUEST} WHERE state_id IN (${gone})`)
  const deleted = await change.query<{ stateId: string; name: string }>(
    `DELETE FROM states WHERE id IN (${gone}) RETURNING id::text AS "stateId", name`,
  )
  for (const data of deleted) change.emit({ type: 'state_deleted', data })
  // Priorities are unique too.
  await change.query(`
    UPDATE states SET name = chr(1) || id, priority = -2147483647 + id WHERE id IN (${STATES}) AND NOT is_guest;
    UPDATE states SET permissions = '{}' WHERE id IN (${STATES})`)
}

/**
 * What was made during the trial gives way to the export's names, by which services know groups. A superuser keeps
 * theirs, because they log in with it.
 */
async function freeExportedNames({ change, source }: ImportContext): Promise<void> {
  async function findNewNames(all: string, exportedNames: string[]) {
    const rows = await change.query<{ id: number; name: string; givesWay: boolean }>(all)
    const exported = new Set(exportedNames.map(nameKey))
    const taken = rows.filter(({ name, givesWay }) => givesWay && exported.has(nameKey(name)))
    return renameDuplicates(taken, ({ name }) => name, [...exportedNames, ...rows.map(({ name }) => name)])
  }
  const groups = await findNewNames(
    `SELECT id, name, id NOT IN (${selectEarlierIds('group')}) AS "givesWay" FROM groups`,
    source.getRows('auth.group').map(({ fields }) => fields.name),
  )
  for (const [{ id }, name] of groups) await change.prisma.group.update({ where: { id }, data: { name } })
  const users = await findNewNames(
    `SELECT id, username AS name, NOT is_superuser AND id NOT IN (${selectEarlierIds('user')}) AS "givesWay" FROM users`,
    (await change.tuples<[string]>('SELECT username FROM "auth.user"')).flat(),
  )
  for (const [{ id }, username] of users)
    await change.prisma.user.update({ where: { id }, data: { username, usernameKey: nameKey(username) } })
}

export async function clearEarlierExport(context: ImportContext, catalogue: FilterCatalogue): Promise<void> {
  const { change } = context
  const madeByRules = await listGroupsOfImportedRules(change, catalogue)
  await change.query(COPY_OWN_ROWS_SQL)
  await withSearchUpdatedOnce(change, async () => {
    await change.query(CLEARED_TABLES.map((table) => `DELETE FROM ${table}`).join(';'))
    await clearRules(context)
    await clearGroups(change, madeByRules)
    await clearUsers(change)
    await clearStates(change)
    await freeExportedNames(context)
  })
}
