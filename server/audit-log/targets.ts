import { groupBy, uniqBy } from 'es-toolkit'
import { z } from 'zod'
import { keyList } from '../platform/database/batches.ts'
import type { Db } from '../platform/database/client.ts'
import { rowId } from '../platform/validation.ts'

export const AUDIT_TARGET_TYPES = [
  'USER',
  'GROUP',
  'STATE',
  'FILTER',
  'CHARACTER',
  'SERVICE',
  'API_TOKEN',
  'ORGANIZATION_GROUP_RULE',
] as const

export const storedTarget = z.object({ type: z.enum(AUDIT_TARGET_TYPES), id: z.string(), name: z.string() })

/** Something that an action was done to, with the name that it had at the time. */
export type AuditTarget = z.output<typeof storedTarget>

export const getTargetKey = ({ type, id }: { type: string; id: string }): string => `${type} ${id}`

/** An id, and the kind of entity that it refers to, such as `Group` or `Owner`. */
export interface EntityReference {
  readonly entity: string
  readonly id: string
}

const TABLES = {
  USER: 'users',
  GROUP: 'groups',
  STATE: 'states',
  FILTER: 'filters',
  CHARACTER: 'characters',
  SERVICE: 'services',
  API_TOKEN: 'api_tokens',
  ORGANIZATION_GROUP_RULE: 'organization_group_rules',
} as const

/** A rule has no name, so it is known by the names that it gives, such as `Corp {corporation name}`. */
export const RULE_NAME_SQL = `format('%s{%s %s}', prefix, kind, name_source)`

const NAME_COLUMNS: Partial<Record<AuditTarget['type'], string>> = {
  USER: 'username',
  SERVICE: 'title',
  ORGANIZATION_GROUP_RULE: RULE_NAME_SQL,
}

/**
 * Builds SQL that selects the targets whose ids are in `$1`. With `via`, `$1` has ids of that table, and the column has
 * the ids of the targets.
 */
function buildTargetSql(type: AuditTarget['type'], via?: [table: string, column: string]): string {
  const given = keyList(['characters', 'services'].includes(via?.[0] ?? TABLES[type]) ? 'text' : 'int')
  const ids = via ? `SELECT ${via[1]} FROM ${via[0]} WHERE id = ANY(${given})` : given
  return `SELECT '${type}' AS type, id::text, ${NAME_COLUMNS[type] ?? 'name'} AS name
          FROM ${TABLES[type]} WHERE id = ANY(${ids})`
}

/** An entity without a name, such as a group request, is recorded as the entities that it is about. */
const LOOKUPS = new Map(
  Object.entries({
    User: [buildTargetSql('USER')],
    Owner: [buildTargetSql('USER')],
    Leader: [buildTargetSql('USER')],
    Group: [buildTargetSql('GROUP')],
    SmartGroup: [buildTargetSql('GROUP')],
    LeaderGroup: [buildTargetSql('GROUP')],
    OrganizationGroupRule: [buildTargetSql('ORGANIZATION_GROUP_RULE')],
    Rule: [buildTargetSql('ORGANIZATION_GROUP_RULE')],
    State: [buildTargetSql('STATE')],
    Filter: [buildTargetSql('FILTER')],
    Character: [buildTargetSql('CHARACTER'), buildTargetSql('USER', ['characters', 'owner_id'])],
    Service: [buildTargetSql('SERVICE')],
    ApiToken: [buildTargetSql('API_TOKEN'), buildTargetSql('USER', ['api_tokens', 'user_id'])],
    Contact: [buildTargetSql('USER', ['contacts', 'user_id'])],
    GroupRequest: [
      buildTargetSql('GROUP', ['group_requests', 'group_id']),
      buildTargetSql('USER', ['group_requests', 'user_id']),
    ],
    Hold: [buildTargetSql('GROUP', ['holds', 'group_id']), buildTargetSql('STATE', ['holds', 'state_id'])],
    Webhook: [buildTargetSql('GROUP', ['webhooks', 'group_id'])],
  }),
)

const KEYED_BY_TEXT = new Set(['Character', 'Service'])

/** Looks up the targets for some references. References to rows that do not exist are left out. */
export async function findAuditTargets(
  db: Db,
  references: readonly EntityReference[],
): Promise<AuditTarget[]> {
  const targets: AuditTarget[][] = []
  for (const [entity, group] of Object.entries(groupBy(references, (reference) => reference.entity))) {
    const ids = group.map(({ id }) => (KEYED_BY_TEXT.has(entity) ? id.replaceAll('\0', ' ') : rowId(id)))
    const lookups = LOOKUPS.get(entity)
    if (lookups) targets.push(await db.prepared.query<AuditTarget>(lookups.join(' UNION ALL '), [ids]))
  }
  return uniqBy(targets.flat(), getTargetKey)
}
