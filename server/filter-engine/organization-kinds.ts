import { keyList } from '../platform/database/batches.ts'
import type { Db } from '../platform/database/client.ts'
import type { Organization, OrganizationKind } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'

export const ORGANIZATION_KINDS = ['corporation', 'alliance', 'faction'] as const satisfies OrganizationKind[]

export const isOrganizationKind = (kind: string): kind is OrganizationKind =>
  ORGANIZATION_KINDS.some((known) => known === kind)

/**
 * Refuses an id that is known to belong to another kind of organization. An alliance's id that is given as a
 * corporation's id would match nobody, and so would remove everybody. Returns the organizations that are known.
 */
export async function assertOrganizationKinds(
  db: Db,
  expected: readonly { kind: OrganizationKind; id: string; field: string }[],
): Promise<Organization[]> {
  const rows = await db.prepared.query<Organization>(
    `SELECT id, kind, name, ticker FROM organizations WHERE id = ANY(${keyList('text')})`,
    [expected.map(({ id }) => id)],
  )
  const byId = new Map(rows.map((row) => [row.id, row]))
  for (const { kind, id, field } of expected) {
    const known = byId.get(id)
    if (known && known.kind !== kind)
      refuse('invalid', `${id} is the id of the ${known.kind} ${known.name}.`, field)
  }
  return rows
}
