// Translates Alliance Auth's autogroups into rules for organization groups. It changes no membership and no name.
import { uniq, uniqBy } from 'es-toolkit'
import { findDueOrganizationMoves } from '../groups/organizations/due.ts'
import { formatOrganizationGroupName } from '../groups/organizations/names.ts'
import { linkGroupsToRules } from '../groups/organizations/provide.ts'
import type { OrganizationGroupRule } from '../platform/database/generated/client.ts'
import { addNotesFromQuery, type ImportContext } from './context.ts'
import { findImportedIds, listGroupKeys, loadStateFinder } from './keys.ts'
import { describeExportRow } from './read-export.ts'

const KINDS = [
  ['corporation', 'corp'],
  ['alliance', 'alliance'],
] as const

type Kind = (typeof KINDS)[number][0]
type Rules = Partial<Record<Kind, OrganizationGroupRule>>

/** An admin who has made rules since the import has replaced the autogroups of that kind by hand. */
async function listReplacedKinds({ change, report, isCompletion }: ImportContext): Promise<string[]> {
  if (!isCompletion) return []
  const kinds = uniq((await change.prisma.organizationGroupRule.findMany()).map(({ kind }) => kind))
  report.addNotes('kept_organization_rules', kinds)
  return kinds
}

/** Returns the rules by the key of their configuration, which has one for each kind that is switched on. */
async function importRules(context: ImportContext, replacedKinds: readonly string[]) {
  const { change, source, report } = context
  const rows = source.getRows('eve_autogroups.autogroupsconfig')
  const findStates = await loadStateFinder(context, rows)
  const rulesByKey = new Map<string | null, Rules>()
  report.imported.organizationGroupRules = 0
  for (const row of rows) {
    const { fields } = row
    const states = findStates(row).map((stateId) => ({ stateId }))
    const rules: Rules = {}
    for (const [kind, short] of KINDS) {
      if (!fields[`${short}_groups`] || replacedKinds.includes(kind)) continue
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
    rulesByKey.set(row.pk, rules)
  }
  return rulesByKey
}

/** Returns a function that finds a group by its key, with the name that it had when it was imported. */
async function loadGroupFinder({ change, source, isCompletion }: ImportContext, keys: readonly string[]) {
  const ids = await findImportedIds(change, 'group', keys)
  const groups = await change.prisma.group.findMany({
    where: { id: { in: [...ids.values()].map(Number) } },
    include: { smartGroup: true, organizationGroup: true, bindings: true },
  })
  const groupsById = new Map(groups.map((group) => [String(group.id), group]))
  const exportedNames = new Map(
    source.getRows('auth.group').flatMap((row) => listGroupKeys(row).map((key) => [key, row.fields.name])),
  )
  return (key: string) => {
    const group = groupsById.get(ids.get(key) ?? '')
    if (!group) return undefined
    return {
      id: group.id,
      name: group.name,
      // A group whose name is not the wanted one keeps it, so an admin's rename stays.
      importedName: (isCompletion && exportedNames.get(key)) || group.name,
      isFilledOtherwise: Boolean(
        group.smartGroup ?? group.organizationGroup ?? group.backendId ?? group.bindings[0],
      ),
    }
  }
}

async function loadOrganizationFinder({ change }: ImportContext, keys: readonly string[]) {
  const ids = {
    corporation: await findImportedIds(change, 'corporation', keys),
    alliance: await findImportedIds(change, 'alliance', keys),
  }
  const organizations = await change.prisma.organization.findMany({
    where: { id: { in: [...ids.corporation.values(), ...ids.alliance.values()] } },
  })
  const organizationsById = new Map(organizations.map((each) => [each.id, each]))
  return (kind: Kind, key: string) => organizationsById.get(ids[kind].get(key) ?? '')
}

/**
 * Lists the links of groups to organizations, best first. Alliance Auth finds a group by its name, so the best link is
 * one whose group has the name that the configuration gives now, and after that the newest.
 */
async function listLinks(context: ImportContext) {
  const { source, report } = context
  const replacedKinds = await listReplacedKinds(context)
  const rulesByKey = await importRules(context, replacedKinds)
  const rows = [
    ...source
      .getRows('eve_autogroups.managedcorpgroup')
      .map((row) => ({ row, kind: 'corporation' as const, key: row.fields.corp })),
    ...source
      .getRows('eve_autogroups.managedalliancegroup')
      .map((row) => ({ row, kind: 'alliance' as const, key: row.fields.alliance })),
  ].filter(({ kind }) => !replacedKinds.includes(kind))
  const groupKeys = rows.map(({ row }) => row.fields.group)
  const organizationKeys = rows.map(({ key }) => key)
  const findGroup = await loadGroupFinder(context, groupKeys)
  const findOrganization = await loadOrganizationFinder(context, organizationKeys)

  return rows
    .flatMap(({ row, kind, key }) => {
      const leaveOut = (missing: string) => {
        report.addNotes('dangling_references', [`${describeExportRow(row)}: ${missing}`])
        return []
      }
      const rules = rulesByKey.get(row.fields.config)
      if (!rules) return leaveOut(`configuration ${row.fields.config}`)
      const group = findGroup(row.fields.group)
      if (!group) return leaveOut(`group ${row.fields.group}`)
      const organization = findOrganization(kind, key)
      if (!organization) return leaveOut(`${kind} ${key}`)

      const rule = rules[kind]
      const isCurrent = rule && formatOrganizationGroupName(rule, organization) === group.importedName
      const link = { rule, group, groupId: group.id, organization, organizationId: organization.id }
      return { ...link, position: Number(row.pk), rank: isCurrent ? 0 : 1 }
    })
    .toSorted((a, b) => a.rank - b.rank || b.position - a.position)
}

export async function importAutogroups(context: ImportContext): Promise<void> {
  const { change, source, report } = context
  if (source.getRows('eve_autogroups.autogroupsconfig').length === 0) return
  const links = await listLinks(context)

  // Alliance Auth lets namesakes share a group, and lets a smart group be an autogroup too. Muster allows neither.
  const owners = uniqBy(
    links.filter(({ group }) => !group.isFilledOtherwise),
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
      wantedName: group.importedName,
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
