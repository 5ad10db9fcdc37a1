// Keeps people, filters and backends from deciding the members of an organization's group.
import type { Db } from '../../platform/database/client.ts'
import { Refusal, type Problem } from '../../platform/errors.ts'

export const ORGANIZATION_INCLUDE = { organizationGroup: { include: { organization: true } } } as const

interface GroupWithOrganization {
  readonly name: string
  readonly organizationGroup: { readonly organization: { readonly name: string } } | null
}

/** Finds the reason why only rules decide a group's members, if that is so. */
export function findOrganizationGroupProblems({ name, organizationGroup }: GroupWithOrganization): Problem[] {
  if (!organizationGroup) return []
  const message = `${name} is the group of ${organizationGroup.organization.name}, so its members follow from their main characters.`
  return [{ code: 'organization_group', message }]
}

export async function assertNotOrganizationGroup({ prisma }: Db, id: number, field: string): Promise<void> {
  const group = await prisma.group.findUnique({ where: { id }, include: ORGANIZATION_INCLUDE })
  const [problem] = group ? findOrganizationGroupProblems(group) : []
  if (problem) throw new Refusal({ ...problem, field })
}
