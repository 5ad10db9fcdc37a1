// Translates Alliance Auth's autogroups into rules for organization groups. It changes no membership and no name.
import { uniqBy } from 'es-toolkit'
import { findDueOrganizationMoves } from '../groups/organizations/due.ts'
import { formatOrganizationGroupName } from '../groups/organizations/names.ts'
import { linkGroupsToRules } from '../groups/organizations/provide.ts'
import type { OrganizationGroupRule } from '../platform/database/generated/client.ts'
import { addNotesFromQuery, type ImportContext } from './context.ts'
import type { OrganizationResolvers } from './organizations.ts'
import { describeExportRow } from './read-export.ts'
import { createKeyResolver, resolveKeys, type KeyResolver } from './references.ts'

interface Resolvers extends OrganizationResolvers {
  readonly state: KeyResolver<number>
  readonly group: KeyResolver<number>
}

type Kind = 'corporation' | 'alliance'

/** A configuration has a rule for each kind that is switched on. */
async function importRules({ change, source, report }: ImportContext, resolveState: KeyResolver<number>) {
  const entries = []
  report.imported.organizationGroupRules = 0
  for (const row of source.getRows('eve_autogroups.autogroupsconfig')) {
    const { fields } = row
    const states = resolveKeys(row, fields.states, resolveState).map((stateId) => ({ stateId }))
    const rules: Partial<Record<Kind, OrganizationGroupRule>> = {}
    for (const [kind, short] of [
      ['corporation', 'corp'],
      ['alliance', 'alliance'],
    ] as const) {
      if (!fields[`${short}_groups`]) continue
      rules[kind] = await change.prisma.organizationGroupRule.create({
        data: {
          kind,
          prefix: fields[`${short}_group_prefix`],
          nameSource: fields[`${short}_name_source`] === 'ticker' ? 'ticker' : 'name',
          spaceReplacement: fields.replace_spaces ? fields.replace_spaces_with : ' ',
          states: { createMany: { data: states } },
        },
      })
      report.imported.organizationGroupRules += 1
    }
    entries.push([row, rules] as const)
  }
  return createKeyResolver('eve_autogroups.autogroupsconfig', entries)
}

/**
 * Lists the links of groups to organizations, best first. Alliance Auth finds a group by its name, so the best link is
 * one whose group has the name that the configuration gives now, and after that the newest.
 */
async function listLinks(context: ImportContext, resolvers: Resolvers) {
  const { change, source } = context
  const resolveRules = await importRules(context, resolvers.state)
  const rows = [
    ...source
      .getRows('eve_autogroups.managedcorpgroup')
      .map((row) => ({ row, kind: 'corporation' as const, key: row.fields.corp })),
    ...source
      .getRows('eve_autogroups.managedalliancegroup')
      .map((row) => ({ row, kind: 'alliance' as const, key: row.fields.alliance })),
  ].map(({ row, kind, key }) => {
    const referrer = describeExportRow(row)
    return {
      position: Number(row.pk),
      rule: resolveRules(row.fields.config, referrer)[kind],
      groupId: resolvers.group(row.fields.group, referrer),
      organizationId: resolvers[kind](key, referrer),
    }
  })
  const organizations = await change.prisma.organization.findMany({
    where: { id: { in: rows.map(({ organizationId }) => organizationId) } },
  })
  const organizationsById = new Map(organizations.map((each) => [each.id, each]))
  const groups = await change.prisma.group.findMany({
    where: { id: { in: rows.map(({ groupId }) => groupId) } },
    include: { smartGroup: true },
  })
  const groupsById = new Map(groups.map((each) => [each.id, each]))
  return rows
    .flatMap((link) => {
      const [group, organization] = [groupsById.get(link.groupId), organizationsById.get(link.organizationId)]
      if (!group || !organization) return []
      const isCurrent = link.rule && formatOrganizationGroupName(link.rule, organization) === group.name
      return { ...link, group, organization, rank: isCurrent ? 0 : 1 }
    })
    .toSorted((a, b) => a.rank - b.rank || b.position - a.position)
}

export async function importAutogroups(context: ImportContext, resolvers: Resolvers): Promise<void> {
  const { change, source, report } = context
  if (source.getRows('eve_autogroups.autogroupsconfig').length === 0) return
  const links = await listLinks(context, resolvers)

  // Alliance Auth lets namesakes share a group, and lets a smart group be an autogroup too. Muster allows neither.
  const owners = uniqBy(
    links.filter(({ group }) => !group.smartGroup),
    ({ groupId }) => groupId,
  )
  const ownerIds = new Map(owners.map(({ groupId, organizationId }) => [groupId, organizationId]))
  const isOwn = (link: (typeof links)[number]) => ownerIds.get(link.groupId) === link.organizationId
  report.addNotes(
    'unbound_autogroups',
    links
      .filter((link) => !isOwn(link))
      .map(({ group, organization }) => `${organization.name}: ${group.name}`),
  )

  await change.prisma.organizationGroup.createMany({
    data: owners.map(({ groupId, organizationId, group }) => ({
      groupId,
      organizationId,
      wantedName: group.name,
    })),
  })
  report.imported.organizationGroups = owners.length
  await change.prisma.organizationGroupLink.createMany({
    data: uniqBy(
      links
        .filter(isOwn)
        .flatMap(({ rule, groupId, organizationId }) =>
          rule ? { ruleId: rule.id, groupId, organizationId } : [],
        ),
      ({ ruleId, organizationId }) => `${ruleId} ${organizationId}`,
    ),
  })
  await linkGroupsToRules(change, {})
  await noteConsequences(context)
}

async function noteConsequences(context: ImportContext): Promise<void> {
  await addNotesFromQuery(
    context,
    'abandoned_autogroups',
    `SELECT format('%s (%s)', g.name, o.name)
     FROM organization_groups JOIN groups g ON g.id = group_id JOIN organizations o ON o.id = organization_id
     WHERE group_id NOT IN (SELECT group_id FROM organization_group_links) ORDER BY g.id`,
  )
  const moves = await findDueOrganizationMoves(context.change, { userIds: 'everyone' })
  await addNotesFromQuery(
    context,
    'autogroup_moves',
    `SELECT format('%s %s %s', username, CASE WHEN joined THEN 'joins' ELSE 'leaves' END, name)
     FROM unnest($1::int[], $2::boolean[], $3::text[]) move(id, joined, name) JOIN users USING (id) ORDER BY id, name`,
    [
      moves.map(({ userId }) => userId),
      moves.map(({ joined }) => joined),
      moves.map(({ group }) => group.name),
    ],
  )
}
