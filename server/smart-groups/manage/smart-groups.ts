import { z } from 'zod'
import { loadFilterCatalogue } from '../../filter-engine/catalogue.ts'
import { getFilterDependencies } from '../../filter-engine/dependencies.ts'
import { emitEndOfGraces } from '../../groups/events.ts'
import { insertGroup } from '../../groups/manage.ts'
import { assertNotOrganizationGroup } from '../../groups/organizations/guard.ts'
import { assertAuthorityOver, beyondAuthority } from '../../permissions/authority.ts'
import type { Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import type { SmartGroup } from '../../platform/database/generated/client.ts'
import { notFound, refuse } from '../../platform/errors.ts'
import { rowId, rowIds, validateFields, type Optional } from '../../platform/validation.ts'
import { assertNoSavedCycle } from '../engine/order.ts'
import { applyModeChange, loadGroupMode, NOT_SMART, type GroupMode } from './modes.ts'
import { editRules } from './rule-edits.ts'

const smartGroupFields = z
  .object({
    filterIds: rowIds,
    isAuto: z.boolean(),
    isEnabled: z.boolean(),
    requiresMain: z.boolean(),
    checkOnlyOnJoin: z.boolean(),
    allowGrace: z.boolean(),
    ignoreMissingFilters: z.boolean(),
    notifyOnAdd: z.boolean(),
    notifyOnGrace: z.boolean(),
    notifyOnRemove: z.boolean(),
  })
  .partial()

type SmartGroupInput = Optional<z.input<typeof smartGroupFields>>

/** Makes an existing group smart, or creates a smart group with the given name. */
export function createSmartGroup(
  app: App,
  actor: Actor,
  input: SmartGroupInput & Optional<{ groupId: string; name: string }>,
): Promise<SmartGroup> {
  const fields = validateFields(smartGroupFields, input)
  if ((input.groupId == null) === (input.name == null)) refuse('invalid', 'Give either "groupId" or "name".')

  return app.change(actor, async (change) => {
    const { prisma } = change
    const { id } =
      input.groupId == null
        ? await insertGroup(change, { name: input.name, isInternal: false, isHidden: fields.isAuto ?? false })
        : ((await prisma.group.findUnique({ where: { id: rowId(input.groupId) } })) ??
          notFound('group', 'groupId'))
    if (await prisma.smartGroup.findUnique({ where: { groupId: id } })) {
      refuse('already_smart', 'That group is a smart group already.', 'groupId')
    }
    if (input.groupId != null) await assertNotOrganizationGroup(change, id, 'groupId')
    // A community that does not play EVE has no mains to require.
    await prisma.smartGroup.create({
      data: { groupId: id, requiresMain: Boolean(await prisma.character.findFirst()) },
    })
    // An empty group is filled for the first time. For any other group, becoming smart is a switch that can be undone.
    const hasMembers = await prisma.membership.findFirst({ where: { groupId: id } })
    return writeSmartGroup(change, id, fields, hasMembers ? NOT_SMART : undefined)
  })
}

export function updateSmartGroup(
  app: App,
  actor: Actor,
  id: number,
  input: SmartGroupInput,
): Promise<SmartGroup> {
  const fields = validateFields(smartGroupFields, input)
  return app.change(actor, (change) =>
    editRules(change, async () => writeSmartGroup(change, id, fields, await loadGroupMode(change, id))),
  )
}

/** The group stays as an ordinary group, and keeps its members, unless this undoes making it smart. */
export function deleteSmartGroup(app: App, actor: Actor, id: number): Promise<number> {
  return app.change(actor, async (change) => {
    const before = await loadGroupMode(change, id)
    await assertAuthorityOver(change, { groupIds: [id] })
    await emitEndOfGraces(change, 'cancelled', id)
    await change.prisma.smartGroup.delete({ where: { groupId: id } })
    await applyModeChange(change, id, before, NOT_SMART)
    // Its filters no longer guard it, so an open group would now let anyone in.
    await change.prisma.group.update({ where: { id }, data: { isOpen: false } })
    change.emit({ type: 'smart_group_deleted', data: { groupId: String(id) } })
    return id
  })
}

/** `before` is undefined for a group that is filled for the first time. */
async function writeSmartGroup(
  change: Change,
  groupId: number,
  fields: z.output<typeof smartGroupFields>,
  before?: GroupMode,
) {
  const { filterIds, ...switches } = fields
  await assertAuthorityOver(change, { groupIds: [groupId] })
  if (filterIds) await setFilters(change, groupId, filterIds)
  const saved = await change.prisma.smartGroup.update({ where: { groupId }, data: switches })
  const origin = before
    ? await applyModeChange(change, groupId, before, await loadGroupMode(change, groupId))
    : 'creation'
  change.emit({ type: 'smart_group_saved', data: { groupId: String(groupId) }, origin })
  return saved
}

async function setFilters(change: Change, groupId: number, filterIds: number[]): Promise<void> {
  const { filter, smartGroupFilter } = change.prisma
  if ((await filter.count({ where: { id: { in: filterIds } } })) < filterIds.length)
    notFound('filter', 'filterIds')
  await assertFiltersWithinGroupLimit(change, groupId, filterIds)
  await emitEndOfGraces(change, 'cancelled', groupId, filterIds)
  // The rows of filters that stay are kept, because running grace periods refer to those rows.
  await smartGroupFilter.deleteMany({ where: { groupId, filterId: { notIn: filterIds } } })
  for (const [position, filterId] of filterIds.entries()) {
    await smartGroupFilter.upsert({
      where: { groupId_filterId: { groupId, filterId } },
      create: { groupId, filterId, position },
      update: { position },
    })
  }
  await assertNoSavedCycle(change, ({ id }) => id === groupId, 'filterIds')
}

/** With a filter that reads another group, a token that is limited to groups could copy that group's members. */
async function assertFiltersWithinGroupLimit(
  change: Change,
  groupId: number,
  filterIds: number[],
): Promise<void> {
  const { groupLimit } = change.actor
  if (!groupLimit) return
  const present = await change.prisma.smartGroupFilter.findMany({ where: { groupId } })
  const added = filterIds.filter((id) => !present.some(({ filterId }) => filterId === id))
  const reads = getFilterDependencies(await loadFilterCatalogue(change, change.app.plugins), added)
  if (reads.anyGroup || !reads.groupIds.isSubsetOf(groupLimit.groupIds))
    beyondAuthority('This token cannot add a filter that reads other groups than its own.', 'filterIds')
}
