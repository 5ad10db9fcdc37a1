// Creating, editing and deleting the rules that give each corporation or alliance a group.
import { z } from 'zod'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import type { OrganizationGroupRule } from '../../platform/database/generated/client.ts'
import { notFound, refuse } from '../../platform/errors.ts'
import { rowIds, untrimmedLine, validateFields, type Optional } from '../../platform/validation.ts'
import { adoptNamesakes, editOrganizationGroups } from './bind.ts'
import { NAMING_COLUMNS, type NamingRow } from './due.ts'
import { formatOrganizationGroupName } from './names.ts'
import { FOLLOWS_NAMING_SQL, linkGroupsToRules } from './provide.ts'

const MAX_RULES = 100

const editableFields = z
  .object({
    stateIds: rowIds,
    prefix: untrimmedLine(50),
    nameSource: z.enum(['name', 'ticker']),
    spaceReplacement: untrimmedLine(10),
    adoptExistingGroups: z.boolean(),
  })
  .partial()

const newRuleFields = editableFields.extend({
  kind: z.enum(['corporation', 'alliance'], 'Only corporations and alliances get groups'),
})

type RuleFields = z.output<typeof editableFields>
type RuleInput = Optional<Omit<z.input<typeof editableFields>, 'nameSource'> & { nameSource: string }>

const DEFAULT_PREFIXES = { corporation: 'Corp ', alliance: 'Alliance ' }

export function createOrganizationGroupRule(
  app: App,
  actor: Actor,
  input: RuleInput & { kind: string },
): Promise<OrganizationGroupRule> {
  const { kind, ...fields } = validateFields(newRuleFields, input)
  return app.change(actor, async (change) => {
    const { organizationGroupRule } = change.prisma
    if ((await organizationGroupRule.count()) >= MAX_RULES)
      refuse('invalid', `There can be at most ${MAX_RULES} rules. One rule can have several states.`)
    const { id } = await organizationGroupRule.create({
      data: { kind, prefix: DEFAULT_PREFIXES[kind], nameSource: 'name', spaceReplacement: ' ' },
    })
    return writeRule(change, id, fields)
  })
}

export function updateOrganizationGroupRule(
  app: App,
  actor: Actor,
  id: number,
  input: RuleInput,
): Promise<OrganizationGroupRule> {
  const fields = validateFields(editableFields, input)
  return app.change(actor, async (change) => {
    await assertRuleExists(change, id)
    return writeRule(change, id, fields)
  })
}

/** The groups stay, with their permissions. Their members leave, unless another rule keeps them there. */
export function deleteOrganizationGroupRule(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async (change) => {
    await assertRuleExists(change, id)
    await editOrganizationGroups(change, { ruleId: id }, () =>
      change.prisma.organizationGroupRule.delete({ where: { id } }),
    )
    return id
  })
}

async function assertRuleExists({ prisma }: Change, id: number): Promise<void> {
  if (!(await prisma.organizationGroupRule.count({ where: { id } }))) notFound('rule')
}

async function writeRule(change: Change, id: number, fields: RuleFields): Promise<OrganizationGroupRule> {
  const { prisma } = change
  const { stateIds, adoptExistingGroups, ...naming } = fields
  if (stateIds && (await prisma.state.count({ where: { id: { in: stateIds } } })) < stateIds.length)
    notFound('state', 'stateIds')
  const states = stateIds && {
    deleteMany: {},
    createMany: { data: stateIds.map((stateId) => ({ stateId })) },
  }

  return editOrganizationGroups(change, { ruleId: id }, async () => {
    const before = await prisma.organizationGroupRule.findUniqueOrThrow({ where: { id } })
    const rule = await prisma.organizationGroupRule.update({ where: { id }, data: { ...naming, states } })
    await splitSharedGroups(change, before)
    if (adoptExistingGroups) await adoptNamesakes(change, rule)
    await linkGroupsToRules(change, { ruleId: id })
    return rule
  })
}

interface LinkRow extends NamingRow {
  readonly groupId: number
  /** Another rule has the group too, and either keeps somebody in it or would find it empty. */
  readonly isNeededByOthers: boolean
  /** The names that rules want for the organization's other groups. */
  readonly otherNames: readonly string[]
}

/**
 * Rules share a group while they give it the same name. After an edit of its naming, a rule therefore leaves a group
 * that another rule needs, or whose new name another group of the organization has already. It keeps the rest for
 * itself, and they are renamed.
 */
async function splitSharedGroups(change: Change, before: OrganizationGroupRule): Promise<void> {
  const links = await change.query<LinkRow>(
    `SELECT ${NAMING_COLUMNS}, g.id AS "groupId",
       EXISTS (
         SELECT FROM organization_group_links other WHERE other.group_id = g.id AND other.rule_id <> r.id
           AND (NOT EXISTS (SELECT FROM memberships WHERE group_id = g.id) OR EXISTS (
             SELECT FROM memberships m JOIN users u ON u.id = m.user_id JOIN organization_group_rule_states s USING (state_id)
             WHERE m.group_id = g.id AND s.rule_id = other.rule_id))) AS "isNeededByOthers",
       ARRAY(SELECT wanted_name FROM organization_groups WHERE organization_id = o.id AND group_id <> g.id) AS "otherNames"
     FROM organization_group_links l JOIN organization_group_rules r ON r.id = l.rule_id
     JOIN organization_groups own USING (group_id) JOIN groups g ON g.id = group_id
     JOIN organizations o ON o.id = own.organization_id WHERE r.id = $1 AND ${FOLLOWS_NAMING_SQL}`,
    [before.id],
  )
  const renamed = links.flatMap((link) => {
    const name = formatOrganizationGroupName(link, link)
    const isLeft = link.isNeededByOthers || link.otherNames.includes(name)
    return name === formatOrganizationGroupName(before, link) ? [] : { groupId: link.groupId, isLeft }
  })
  await change.query(
    `DELETE FROM organization_group_links USING json_to_recordset($2) AS renamed("groupId" int, "isLeft" boolean)
     WHERE group_id = "groupId" AND (rule_id = $1) = "isLeft"`,
    [before.id, JSON.stringify(renamed)],
  )
}
