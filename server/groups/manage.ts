import { z } from 'zod'
import { assertUnreferenced } from '../filter-engine/dependencies.ts'
import { assertAuthorityOver, beyondAuthority } from '../permissions/authority.ts'
import { isWithinGroupLimit, type Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { applyInBatches, type BatchedWork } from '../platform/batched-work.ts'
import type { Change } from '../platform/change.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { notFound, refuse } from '../platform/errors.ts'
import { translatable } from '../platform/message.ts'
import { nameKey } from '../platform/text.ts'
import {
  singleLineText,
  multilineText,
  rowIds,
  validateFields,
  type Optional,
} from '../platform/validation.ts'
import { emitBeforeGroupDeletion } from './events.ts'
import { moveMembers } from './members.ts'
import { syncOrganizationGroups } from './organizations/members.ts'
import { enforceGroupStateLimit } from './state-limits.ts'

export const groupName = singleLineText(150).min(1)

const groupFields = z
  .object({
    name: groupName,
    description: multilineText(2000),
    isInternal: z.boolean(),
    isHidden: z.boolean(),
    isOpen: z.boolean(),
    isPublic: z.boolean(),
    isRestricted: z.boolean(),
    stateIds: rowIds,
    leaderIds: rowIds,
    leaderGroupIds: rowIds,
  })
  .partial()

type GroupInput = Optional<z.input<typeof groupFields>>

export function createGroup(app: App, actor: Actor, input: GroupInput): Promise<Group> {
  return app.change(actor, (change) => insertGroup(change, input))
}

export async function insertGroup(change: Change, input: GroupInput): Promise<Group> {
  const fields = validateFields(groupFields.required({ name: true }), input)
  await assertNameIsFree(change, fields.name)
  const { id } = await change.prisma.group.create({ data: { name: fields.name } })
  return writeGroup(change, id, fields)
}

export function updateGroup(app: App, actor: Actor, id: number, input: GroupInput): Promise<Group> {
  const fields = validateFields(groupFields, input)
  return app.change(actor, async (change) => {
    const group = (await change.prisma.group.findUnique({ where: { id } })) ?? notFound('group')
    await assertAuthorityOver(change, { groupIds: [id] })
    if (fields.name && fields.name !== group.name) await assertNameIsFree(change, fields.name, group)
    const updated = await writeGroup(change, id, fields)
    if (fields.stateIds)
      await ((await isOrganizationGroup(change, id))
        ? syncOrganizationGroups(change, 'edit')
        : enforceGroupStateLimit(change, id))
    return updated
  })
}

const isOrganizationGroup = async ({ prisma }: Change, groupId: number) =>
  (await prisma.organizationGroup.count({ where: { groupId } })) > 0

/** Everybody loses a deleted group at once. This work gives each of them the history, event and notice of it. */
export const groupDeletionWork: BatchedWork<{ id: number; name: string }> = {
  kind: 'group-deletion',
  async apply(change, group, userIds) {
    const move = {
      group,
      joined: false,
      reason: translatable('The group was deleted.'),
      origin: 'edit',
    } as const
    await moveMembers(
      change,
      'group_deleted',
      userIds.map((userId) => ({ ...move, userId })),
    )
  },
}

export function deleteGroup(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async (change) => {
    const { name } = (await change.prisma.group.findUnique({ where: { id } })) ?? notFound('group')
    await assertAuthorityOver(change, { groupIds: [id] })
    await assertUnreferenced(change, 'group', id)
    const [[userIds] = [[]]] = await change.tuples<[number[]]>(
      'SELECT ARRAY(SELECT user_id FROM memberships WHERE group_id = $1)',
      [id],
    )
    const isBound = await isOrganizationGroup(change, id)
    if (userIds.length > 0 && (await change.prisma.organizationGroupLink.count({ where: { groupId: id } }))) {
      refuse(
        'in_use',
        `A rule fills ${name}, and would make it again without its permissions. Change the rule, or unbind the group first.`,
        'id',
      )
    }
    await emitBeforeGroupDeletion(change, id)
    await change.prisma.group.delete({ where: { id } })
    await applyInBatches(change, groupDeletionWork, { id, name }, () => ({ userIds }))
    // Moves in this group may be waiting in a hold that it shares with others.
    if (isBound) await syncOrganizationGroups(change, 'edit')
    change.emit({ type: 'group_deleted', data: { groupId: String(id), name } })
    return id
  })
}

async function writeGroup(change: Change, id: number, fields: z.output<typeof groupFields>): Promise<Group> {
  const { stateIds, leaderIds, leaderGroupIds, ...columns } = fields
  const { prisma } = change
  if (columns.isRestricted && !change.actor.isSuperuser) {
    beyondAuthority('Only a superuser may restrict a group.', 'isRestricted')
  }
  const whereIdIn = (ids: number[]) => ({ where: { id: { in: ids } } })
  if (stateIds && (await prisma.state.count(whereIdIn(stateIds))) < stateIds.length)
    notFound('state', 'stateIds')
  if (leaderIds && (await prisma.user.count(whereIdIn(leaderIds))) < leaderIds.length)
    notFound('user', 'leaderIds')
  const knownGroupIds = leaderGroupIds?.filter((each) => isWithinGroupLimit(change.actor, each)) ?? []
  if (leaderGroupIds && (await prisma.group.count(whereIdIn(knownGroupIds))) < leaderGroupIds.length) {
    notFound('group', 'leaderGroupIds')
  }

  const replaceRows = <Row>(data: Row[] | undefined) => data && { deleteMany: {}, createMany: { data } }
  change.emit({ type: 'group_saved', data: { groupId: String(id) } })
  return prisma.group.update({
    where: { id },
    data: {
      ...columns,
      states: replaceRows(stateIds?.map((stateId) => ({ stateId }))),
      leaders: replaceRows(leaderIds?.map((userId) => ({ userId }))),
      leaderGroups: replaceRows(leaderGroupIds?.map((leaderGroupId) => ({ leaderGroupId }))),
    },
  })
}

const hasName = (name: string) => (other: { name: string }) => nameKey(other.name) === nameKey(name)

/** A group that is `renamed` may respell its own name, even if that name is reserved. */
async function assertNameIsFree({ prisma }: Change, name: string, renamed?: Group): Promise<void> {
  const others = await prisma.group.findMany({ where: { id: { not: renamed?.id } }, select: { name: true } })
  if (others.some(hasName(name))) refuse('name_unique', `There is a group named ${name} already.`, 'name')
  if (renamed && hasName(name)(renamed)) return
  const reserved = (await prisma.reservedGroupName.findMany()).find(hasName(name))
  if (reserved) refuse('name_reserved', `The name ${name} is reserved: ${reserved.reason}`, 'name')
}

/** Keeps a name from being used for a group, such as the name of a role that a service manages by itself. */
export function reserveGroupName(app: App, actor: Actor, input: { name: string; reason: string }) {
  const { name, reason } = validateFields(z.object({ name: groupName, reason: multilineText(2000) }), input)
  return app.change(actor, async (change) => {
    await assertNameIsFree(change, name)
    change.emit({ type: 'reserved_group_names_changed', data: { name } })
    return change.prisma.reservedGroupName.create({
      data: { name, reason, createdBy: actor.name, createdAt: change.now },
    })
  })
}

export function releaseGroupName(app: App, actor: Actor, wanted: string): Promise<void> {
  return app.change(actor, async (change) => {
    const reserved = await change.prisma.reservedGroupName.findMany()
    const { name } = reserved.find(hasName(wanted)) ?? notFound('reserved name', 'name')
    await change.prisma.reservedGroupName.delete({ where: { name } })
    change.emit({ type: 'reserved_group_names_changed', data: { name } })
  })
}
