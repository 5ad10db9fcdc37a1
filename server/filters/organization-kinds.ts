import type { Db } from '../platform/database/client.ts'
import type { OrganizationKind } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'

/** An alliance's id in the place of a corporation's would match nobody, and so put everybody out. */
export async function assertKinds(
  { prisma }: Db,
  claims: readonly { kind: OrganizationKind; id: string; field: string }[],
): Promise<void> {
  const known = await prisma.organization.findMany({ where: { id: { in: claims.map(({ id }) => id) } } })
  for (const { kind, id, field } of claims) {
    const other = known.find((each) => each.id === id && each.kind !== kind)
    if (other) refuse('invalid', `${id} is the id of the ${other.kind} ${other.name}.`, field)
  }
}
