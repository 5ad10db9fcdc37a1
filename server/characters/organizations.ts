import { z } from 'zod'
import { assertOrganizationKinds } from '../filter-engine/organization-kinds.ts'
import { renameOrganizationGroups } from '../groups/organizations/provide.ts'
import type { Change } from '../platform/change.ts'
import type { OrganizationKind } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { eveId, singleLineText } from '../platform/validation.ts'

export const organizationFields = z.object({
  id: eveId,
  name: singleLineText(254).min(1).nullish(),
  ticker: singleLineText(16).nullish(),
})

export type OrganizationFields = z.output<typeof organizationFields>

/** Creates or updates an organization, and returns its id. A known organization needs only its id. */
export async function saveOrganization(
  change: Change,
  kind: OrganizationKind,
  { id, name, ticker }: OrganizationFields,
): Promise<string> {
  const { prisma } = change
  const [known] = await assertOrganizationKinds(change, [{ kind, id, field: `${kind}.id` }])
  const data = {
    name:
      name ?? known?.name ?? refuse('blank', `The ${kind} ${id} is new, so it needs a name.`, `${kind}.name`),
    ticker: ticker ?? known?.ticker ?? '',
  }
  if (known?.name === data.name && known.ticker === data.ticker) return id
  await prisma.organization.upsert({ where: { id }, create: { id, kind, ...data }, update: data })
  if (known) await renameOrganizationGroups(change, [id], 'automatic')
  return id
}
