// Compares the groups of corporations and alliances with their rules. It writes nothing.
import type { Db } from '../../platform/database/client.ts'
import type { Organization } from '../../platform/database/generated/client.ts'
import { translatable, type OwnedMessage } from '../../platform/message.ts'
import { formatStateLimitReason } from '../state-limits.ts'
import type { GroupNaming } from './names.ts'

export interface OrganizationUsers {
  readonly userIds: readonly number[] | 'everyone'
  /** The users whom a direct act has just given a main in another corporation or alliance. */
  readonly switchedIds?: readonly number[]
  /** Moves between states that count as made. */
  readonly plannedStates?: readonly { readonly userId: number; readonly to: number }[]
}

export interface OrganizationMove {
  readonly group: { readonly id: number; readonly name: string }
  readonly userId: number
  readonly joined: boolean
  readonly isActive: boolean
  readonly reason: OwnedMessage
}

/** A group outlives its rules, and must then still lose its members. */
export const USES_ORGANIZATION_GROUPS_SQL =
  '(EXISTS (SELECT FROM organization_group_rules) OR EXISTS (SELECT FROM organization_groups))'

export const usesOrganizationGroups = async (db: Db): Promise<boolean> =>
  (await db.prepared.tuples(`SELECT 1 WHERE ${USES_ORGANIZATION_GROUPS_SQL}`, [])).length > 0

/**
 * Selects as `wanted` each rule that applies to a user, with the organization and its group, if there is one yet.
 *
 * A user whose move between states is held counts as still being in the organizations of the groups that they have.
 * Otherwise they would lose access in spite of the hold, and would get the groups of their new side under their old
 * state. Only a direct act changes their corporation. If it had changed their alliance, it would have ended the hold.
 */
const WANTED_SQL = `
  WITH person AS (
    SELECT u.id, u.is_active, coalesce(planned.state_id, u.state_id) AS state_id, c.corporation_id, c.alliance_id,
      planned.id IS NULL AND u.id IN (
        SELECT user_id FROM hold_entries e JOIN holds h ON h.id = hold_id
        WHERE e.is_active AND h.state_id IS NOT NULL AND h.kind <> 'grant') AS is_held
    FROM users u LEFT JOIN characters c ON c.id = u.main_character_id
    LEFT JOIN unnest($3::int[], $4::int[]) planned(id, state_id) ON planned.id = u.id
    WHERE $1::int[] IS NULL OR u.id = ANY($1)
  ), membership AS (
    SELECT user_id, group_id, organization_id
    FROM person p JOIN memberships ON user_id = p.id JOIN organization_groups USING (group_id)
  ), affiliation AS (
    SELECT id AS user_id, corporation_id AS organization_id FROM person WHERE NOT is_held OR id = ANY($2)
    UNION ALL SELECT id, alliance_id FROM person WHERE NOT is_held
    UNION ALL SELECT user_id, organization_id
    FROM membership JOIN person p ON p.id = user_id JOIN organizations o ON o.id = organization_id
    WHERE is_held AND (o.kind = 'alliance' OR user_id <> ALL($2))
  ), wanted AS (
    SELECT user_id, p.state_id, r.id AS rule_id, o.id AS organization_id, l.group_id
    FROM affiliation a JOIN person p ON p.id = user_id AND p.is_active JOIN organizations o ON o.id = a.organization_id
    JOIN organization_group_rule_states s ON s.state_id = p.state_id
    JOIN organization_group_rules r ON r.id = s.rule_id AND r.kind = o.kind
    LEFT JOIN organization_group_links l ON (l.rule_id, l.organization_id) = (r.id, o.id)
  )`

const toValues = ({ userIds, switchedIds = [], plannedStates = [] }: OrganizationUsers) => [
  userIds === 'everyone' ? null : userIds,
  switchedIds,
  plannedStates.map(({ userId }) => userId),
  plannedStates.map(({ to }) => to),
]

/** The columns of a `GroupNaming` and an organization, for a statement in which `r` is a rule and `o` an organization. */
export const NAMING_COLUMNS =
  'o.id, o.name, o.ticker, r.prefix, r.name_source AS "nameSource", r.space_replacement AS "spaceReplacement"'

export type NamingRow = GroupNaming & Omit<Organization, 'kind'>

/** Lists the organizations for which a rule needs a group and has none. The older of two namesakes comes first. */
export const findMissingGroups = (db: Db, users: OrganizationUsers): Promise<NamingRow[]> =>
  db.query(
    `${WANTED_SQL} SELECT ${NAMING_COLUMNS} FROM organization_group_rules r, organizations o
     WHERE (r.id, o.id) IN (SELECT rule_id, organization_id FROM wanted WHERE group_id IS NULL)
     ORDER BY r.id, length(o.id), o.id`,
    toValues(users),
  )

interface MoveRow extends Pick<OrganizationMove, 'userId' | 'joined' | 'isActive'> {
  readonly id: number
  readonly name: string
  readonly organization: string
  readonly state: string
  readonly isInOrganization: boolean | null
  readonly hasRule: boolean
}

function describeMove({ joined, isActive, isInOrganization, hasRule, organization, state }: MoveRow) {
  if (joined) return translatable('The main character is in {organization}.', { organization })
  if (!isActive) return translatable('The user is deactivated.')
  if (!hasRule) return translatable('No rule fills the group any more.')
  if (isInOrganization) return formatStateLimitReason(state)
  return translatable('The main character is not in {organization}.', { organization })
}

/** Finds who must join or leave the groups that exist. A group's own limit to some states counts too. */
export async function findDueOrganizationMoves(
  db: Db,
  users: OrganizationUsers,
): Promise<OrganizationMove[]> {
  const rows = await db.query<MoveRow>(
    `${WANTED_SQL}, due AS (
       SELECT DISTINCT user_id, group_id FROM wanted w
       WHERE group_id IS NOT NULL AND (group_id NOT IN (SELECT group_id FROM group_states)
         OR (group_id, state_id) IN (SELECT group_id, state_id FROM group_states))
     )
     SELECT g.id, g.name, user_id AS "userId", m.user_id IS NULL AS joined, p.is_active AS "isActive",
       o.name AS organization, coalesce(s.name, '') AS state, o.id IN (corporation_id, alliance_id) AS "isInOrganization",
       g.id IN (SELECT group_id FROM organization_group_links) AS "hasRule"
     FROM due FULL JOIN membership m USING (user_id, group_id)
     JOIN groups g ON g.id = group_id JOIN organization_groups own USING (group_id)
     JOIN organizations o ON o.id = own.organization_id
     JOIN person p ON p.id = user_id LEFT JOIN states s ON s.id = p.state_id
     WHERE due.user_id IS NULL OR m.user_id IS NULL ORDER BY user_id, g.id`,
    toValues(users),
  )
  return rows.map((row) => {
    const { id, name, userId, joined, isActive } = row
    return { group: { id, name }, userId, joined, isActive, reason: describeMove(row) }
  })
}
