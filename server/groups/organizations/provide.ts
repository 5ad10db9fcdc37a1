// Makes the groups of corporations and alliances, links them to rules, and renames them. It moves no members.
import { hash } from 'node:crypto'
import { uniqBy } from 'es-toolkit'
import type { Change } from '../../platform/change.ts'
import type { Db } from '../../platform/database/client.ts'
import type { ChangeOrigin } from '../../platform/events/origin.ts'
import { findMissingGroups, NAMING_COLUMNS, type NamingRow, type OrganizationUsers } from './due.ts'
import { createNameTaker, formatOrganizationGroupName } from './names.ts'

/**
 * A group follows its rule's naming unless an admin has given it another name. This condition is for a statement in
 * which `g` is a group and `own` is its row of `organization_groups`.
 */
export const FOLLOWS_NAMING_SQL = '(g.name IN (own.wanted_name, own.given_name)) IS TRUE'

/** States count because they have roles on services too. */
async function loadNameTaker(db: Db, renamedIds: readonly number[] = []) {
  const rows = await db.tuples<[name: string]>(
    `SELECT name FROM groups WHERE id <> ALL($1)
     UNION ALL SELECT name FROM states UNION ALL SELECT name FROM reserved_group_names`,
    [renamedIds],
  )
  return createNameTaker(rows.flat())
}

/**
 * A forecast rehearses an edit several times, and a new group must be the same one each time. Its id is negative, so
 * that no stored group has it.
 */
function takeRehearsedId(key: string, takenIds: Set<number>): number {
  let id = -2 - (hash('sha256', key, 'buffer').readUInt32BE() % 2 ** 30)
  while (takenIds.has(id)) id--
  takenIds.add(id)
  return id
}

/** Makes the groups that these users need. Anybody can name a corporation, so no existing group is ever taken. */
export async function createMissingGroups(change: Change, users: OrganizationUsers): Promise<void> {
  const missing = (await findMissingGroups(change, users)).map((row) => {
    const wantedName = formatOrganizationGroupName(row, row)
    return { organizationId: row.id, wantedName, key: `${row.id} ${wantedName}` }
  })
  if (missing.length === 0) return
  const takeName = await loadNameTaker(change)
  const rehearsedIds = new Set<number>()
  const rows = uniqBy(missing, ({ key }) => key).map(({ key, ...row }) => ({
    ...row,
    id: change.rehearsal && takeRehearsedId(key, rehearsedIds),
    name: takeName(row.wantedName),
  }))
  const created = await change.tuples<[groupId: number]>(
    `WITH given AS (
       SELECT * FROM json_to_recordset($1) AS given(id int, name text, "organizationId" text, "wantedName" text)
     ), created AS (
       INSERT INTO groups (id, name) SELECT coalesce(id, nextval('groups_id_seq')), name FROM given RETURNING id, name
     )
     INSERT INTO organization_groups (group_id, organization_id, wanted_name, given_name)
     SELECT created.id, "organizationId", "wantedName", name FROM created JOIN given USING (name) RETURNING group_id`,
    [JSON.stringify(rows)],
  )
  await linkGroupsToRules(change, { groupIds: created.flat() })
}

interface LinkSelection {
  readonly ruleId?: number
  readonly organizationId?: string
  readonly groupIds?: readonly number[]
}

/**
 * Where a rule has no group for an organization, it takes the group of that same organization which has the name that
 * the rule wants. So two rules can share a group, and a rule that is made again gets its groups back.
 */
export async function linkGroupsToRules(
  db: Db,
  { ruleId, organizationId, groupIds }: LinkSelection,
): Promise<void> {
  const candidates = await db.query<NamingRow & { ruleId: number; groupId: number; wantedName: string }>(
    `SELECT ${NAMING_COLUMNS}, r.id AS "ruleId", group_id AS "groupId", wanted_name AS "wantedName"
     FROM organization_groups JOIN organizations o ON o.id = organization_id JOIN organization_group_rules r USING (kind)
     WHERE r.id = coalesce($1, r.id) AND o.id = coalesce($2, o.id) AND ($3::int[] IS NULL OR group_id = ANY($3))
       AND NOT EXISTS (SELECT FROM organization_group_links l WHERE (l.rule_id, l.organization_id) = (r.id, o.id))
     ORDER BY group_id`,
    [ruleId, organizationId, groupIds],
  )
  await db.prisma.organizationGroupLink.createMany({
    data: candidates
      .filter((row) => formatOrganizationGroupName(row, row) === row.wantedName)
      .map((row) => ({ ruleId: row.ruleId, organizationId: row.id, groupId: row.groupId })),
    skipDuplicates: true,
  })
}

/**
 * Renames the groups whose organization or naming has changed. Of several rules, the oldest names the group. A group
 * with a number does not take its plain name when that becomes free, because it is no heir of the name's last owner.
 */
export async function renameOrganizationGroups(
  change: Change,
  organizationIds: readonly string[] | 'all',
  origin: ChangeOrigin,
): Promise<void> {
  if (organizationIds.length === 0) return
  const groups = await change.query<NamingRow & { groupId: number; wantedName: string; follows: boolean }>(
    `SELECT DISTINCT ON (g.id) ${NAMING_COLUMNS}, g.id AS "groupId", wanted_name AS "wantedName",
       ${FOLLOWS_NAMING_SQL} AS follows
     FROM organization_groups own JOIN groups g ON g.id = group_id JOIN organizations o ON o.id = own.organization_id
     JOIN organization_group_links USING (group_id) JOIN organization_group_rules r ON r.id = rule_id
     WHERE $1::text[] IS NULL OR o.id = ANY($1) ORDER BY g.id, r.id`,
    [organizationIds === 'all' ? null : organizationIds],
  )
  const outdated = groups.flatMap((row) => {
    const wantedName = formatOrganizationGroupName(row, row)
    return wantedName === row.wantedName ? [] : { id: row.groupId, follows: row.follows, wantedName }
  })
  if (outdated.length === 0) return

  const renamedIds = outdated.flatMap(({ id, follows }) => (follows ? id : []))
  const takeName = await loadNameTaker(change, renamedIds)
  const rows = outdated.map((row) => ({ ...row, name: row.follows ? takeName(row.wantedName) : null }))
  // Names are unique, so the old ones must go first. No real name has a control character.
  await change.query('UPDATE groups SET name = chr(1) || id WHERE id = ANY($1)', [renamedIds])
  await change.query(
    `WITH given AS (SELECT * FROM json_to_recordset($1) AS given(id int, name text, "wantedName" text)),
       renamed AS (UPDATE groups g SET name = given.name FROM given WHERE g.id = given.id AND given.name IS NOT NULL)
     UPDATE organization_groups SET wanted_name = "wantedName", given_name = name FROM given WHERE group_id = id`,
    [JSON.stringify(rows)],
  )
  for (const id of renamedIds) change.emit({ type: 'group_saved', data: { groupId: String(id) }, origin })
}
