// An admin gives an existing group to a corporation or alliance, or takes it back.
import { getBrakeWindowStart } from '../../brake/limits.ts'
import { assertAuthorityOver } from '../../permissions/authority.ts'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import { applyInBatches, type BatchedWork } from '../../platform/batched-work.ts'
import type { Change } from '../../platform/change.ts'
import type { Db } from '../../platform/database/client.ts'
import type {
  Group,
  Organization,
  OrganizationGroupRule,
  Prisma,
} from '../../platform/database/generated/client.ts'
import { notFound, refuse } from '../../platform/errors.ts'
import { translatable } from '../../platform/message.ts'
import { nameKey } from '../../platform/text.ts'
import { rowId, textId } from '../../platform/validation.ts'
import { moveMembers, RESTORED_REASON } from '../members.ts'
import { enforceGroupStateLimit, IS_STATE_ALLOWED_SQL } from '../state-limits.ts'
import { syncOrganizationGroups } from './members.ts'
import { formatOrganizationGroupName } from './names.ts'
import { linkGroupsToRules } from './provide.ts'

type RuleLinks = Prisma.OrganizationGroupLinkWhereInput

const listLinkedGroupIds = async ({ prisma }: Db, where: RuleLinks) =>
  (await prisma.organizationGroupLink.findMany({ where })).map(({ groupId }) => groupId)

/** No group has this id. It stands for the groups that are made later, which a filter on any group would read. */
const FUTURE_GROUP_ID = 0

/**
 * Makes an edit and moves the members. The actor needs authority over the groups of these links, as they are both
 * before and after the edit.
 */
export async function editOrganizationGroups<Result>(
  change: Change,
  links: RuleLinks,
  edit: () => Promise<Result>,
): Promise<Result> {
  const before = await listLinkedGroupIds(change, links)
  const result = await edit()
  const groupIds = [FUTURE_GROUP_ID, ...before, ...(await listLinkedGroupIds(change, links))]
  await assertAuthorityOver(change, { groupIds })
  await syncOrganizationGroups(change, 'edit')
  return result
}

interface Adoption {
  readonly group: Pick<Group, 'id' | 'name'>
  readonly organization: Organization
}

/** Makes these the rule's groups. A group that the rule had for the same organization stays behind, and is emptied. */
async function adoptGroups(change: Change, rule: OrganizationGroupRule, adoptions: readonly Adoption[]) {
  const { organizationGroup, organizationGroupLink } = change.prisma
  const rows = adoptions.map(({ group, organization }) => ({
    groupId: group.id,
    organizationId: organization.id,
    wantedName: formatOrganizationGroupName(rule, organization),
    adoptedAt: change.now,
  }))
  await organizationGroup.createMany({ data: rows, skipDuplicates: true })
  await organizationGroupLink.deleteMany({
    where: { ruleId: rule.id, organizationId: { in: rows.map(({ organizationId }) => organizationId) } },
  })
  await organizationGroupLink.createMany({
    data: rows.map(({ groupId, organizationId }) => ({ ruleId: rule.id, groupId, organizationId })),
  })
  await linkGroupsToRules(change, { groupIds: rows.map(({ groupId }) => groupId) })
  for (const { group, organization } of adoptions) {
    const data = {
      groupId: String(group.id),
      groupName: group.name,
      organizationId: organization.id,
      organizationName: organization.name,
    }
    change.emit({ type: 'group_adopted', data })
  }
}

/** Selects the groups whose members neither filters nor a backend decide. */
const NOT_FILLED_OTHERWISE = {
  smartGroup: { is: null },
  backendId: null,
  bindings: { none: {} },
} satisfies Prisma.GroupWhereInput

/** Adopts each ordinary group that has the name which the rule gives to exactly one known organization. */
export async function adoptNamesakes(change: Change, rule: OrganizationGroupRule): Promise<void> {
  const { prisma } = change
  const organizations = Map.groupBy(
    await prisma.organization.findMany({ where: { kind: rule.kind } }),
    (each) => nameKey(formatOrganizationGroupName(rule, each)),
  )
  const groups = await prisma.group.findMany({
    where: { ...NOT_FILLED_OTHERWISE, organizationGroup: { is: null } },
    orderBy: { name: 'asc' },
  })
  const adoptions = [...Map.groupBy(groups, ({ name }) => nameKey(name))].flatMap(([key, [group, twin]]) => {
    const [organization, rival] = organizations.get(key) ?? []
    return group && organization && !twin && !rival ? { group, organization } : []
  })
  await adoptGroups(change, rule, adoptions)
}

export function bindOrganizationGroup(
  app: App,
  actor: Actor,
  input: { ruleId: string; organizationId: string; groupId: string },
): Promise<Group> {
  return app.change(actor, async (change) => {
    const { prisma } = change
    const id = rowId(input.groupId)
    const rule =
      (await prisma.organizationGroupRule.findUnique({ where: { id: rowId(input.ruleId) } })) ??
      notFound('rule', 'ruleId')
    const organization =
      (await prisma.organization.findUnique({
        where: { id: textId(input.organizationId), kind: rule.kind },
      })) ?? notFound(rule.kind, 'organizationId')
    const include = { organizationGroup: { include: { organization: true } } }
    const group = (await prisma.group.findUnique({ where: { id }, include })) ?? notFound('group', 'groupId')

    const owner = group.organizationGroup?.organization
    if (owner && owner.id !== organization.id)
      refuse('organization_group', `${group.name} belongs to ${owner.name}. Unbind it first.`, 'groupId')
    if (!(await prisma.group.count({ where: { id, ...NOT_FILLED_OTHERWISE } })))
      refuse('in_use', `${group.name} is a smart group, or mirrors a backend's group.`, 'groupId')

    await editOrganizationGroups(change, { ruleId: rule.id, organizationId: organization.id }, () =>
      adoptGroups(change, rule, [{ group, organization }]),
    )
    return prisma.group.findUniqueOrThrow({ where: { id } })
  })
}

/** Lists the users whom rules have moved in a group since a time, each with whether their first move was a join. */
const listFirstMoves = (db: Db, groupId: number, since: string, userIds?: readonly number[]) =>
  db.tuples<[userId: number, joined: boolean]>(
    `SELECT user_id, joined FROM (
       SELECT DISTINCT ON (user_id) user_id, joined FROM membership_changes
       WHERE group_id = $1 AND cause = 'organization' AND created_at >= $2 AND ($3::int[] IS NULL OR user_id = ANY($3))
       ORDER BY user_id, id
     ) first_move JOIN users u ON u.id = user_id JOIN groups g ON g.id = $1
     WHERE joined OR ${IS_STATE_ALLOWED_SQL}`,
    [groupId, since, userIds],
  )

/** Gives a group back the members that it had before it was adopted. */
export const adoptionUndoWork: BatchedWork<{ group: Pick<Group, 'id' | 'name'>; since: string }> = {
  kind: 'group-adoption-undo',
  async apply(change, { group, since }, userIds) {
    const moves = (await listFirstMoves(change, group.id, since, userIds)).map(([userId, hasJoined]) => ({
      group,
      userId,
      joined: !hasJoined,
      reason: hasJoined ? translatable('The edit that added them was undone.') : RESTORED_REASON,
      origin: 'undo' as const,
      record: 'undo' as const,
    }))
    await moveMembers(change, 'undo', moves)
  },
}

/** The group becomes ordinary and keeps its members, unless this undoes an adoption of the last hour. */
export function unbindOrganizationGroup(app: App, actor: Actor, groupId: number): Promise<Group> {
  return app.change(actor, async (change) => {
    const { organizationGroup } = change.prisma
    const { group, organizationId, adoptedAt } =
      (await organizationGroup.findUnique({ where: { groupId }, include: { group: true } })) ??
      notFound('group of a corporation or alliance', 'groupId')
    await assertAuthorityOver(change, { groupIds: [groupId] })
    await organizationGroup.delete({ where: { groupId } })
    await fillGap(change, organizationId)

    if (adoptedAt && adoptedAt > getBrakeWindowStart(change.now)) {
      const data = { group: { id: groupId, name: group.name }, since: adoptedAt.toISOString() }
      await applyInBatches(change, adoptionUndoWork, data, async () => ({
        userIds: (await listFirstMoves(change, groupId, data.since)).map(([userId]) => userId),
      }))
    }
    await enforceGroupStateLimit(change, groupId)
    return group
  })
}

/** The rules that have lost a group take one that the organization had before, or else make a new one. */
async function fillGap(change: Change, organizationId: string): Promise<void> {
  const before = await listLinkedGroupIds(change, { organizationId })
  await editOrganizationGroups(change, { organizationId, groupId: { notIn: before } }, () =>
    linkGroupsToRules(change, { organizationId }),
  )
}
