import { z } from 'zod'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { OrganizationKind } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { eveId, line } from '../platform/validation.ts'

export const organizationFields = z.object({
  id: eveId,
  name: line(254).min(1).nullish(),
  ticker: line(16).nullish(),
})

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

/** Notes an organization, or its new name, and returns its id. One that is known needs only its id. */
export async function saveOrganization(
  change: Change,
  kind: OrganizationKind,
  { id, name, ticker }: z.output<typeof organizationFields>,
): Promise<string> {
  const { prisma } = change
  await assertKinds(change, [{ kind, id, field: `${kind}.id` }])
  const known = await prisma.organization.findUnique({ where: { id } })
  const data = {
    name:
      name ?? known?.name ?? refuse('blank', `The ${kind} ${id} is new, so it needs a name.`, `${kind}.name`),
    ticker: ticker ?? known?.ticker ?? '',
  }
  await prisma.organization.upsert({ where: { id }, create: { id, kind, ...data }, update: data })
  return id
}
