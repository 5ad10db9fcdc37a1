// Checks and saves the filters that importers make.
import type { ImportedFilter } from '@muster-auth/sdk'
import { getUnavailableReason, loadFilterCatalogue } from '../filter-engine/catalogue.ts'
import type { Change } from '../platform/change.ts'
import type { Filter, Group } from '../platform/database/generated/client.ts'
import { toStorableJson } from '../platform/database/json.ts'
import { errorMessage } from '../platform/errors.ts'
import { applyModeChange, loadGroupMode, NOT_SMART } from '../smart-groups/manage/modes.ts'
import type { ImportContext } from './context.ts'
import { formatIssues } from './errors.ts'
import type { LoadedImporter } from './importers.ts'
import { findImportedIds, saveImportKeys } from './keys.ts'
import { describeImportLimit, IMPORT_LIMITS } from './limits.ts'
import { toImportedPermission } from './permissions.ts'

/** A filter as it would be stored, with what its importer has given. */
export interface ImportedFilterDraft {
  readonly row: Filter
  readonly importer: LoadedImporter
  readonly kind: ImportedFilter['kind']
}

export function toFilterDraft(
  importer: LoadedImporter,
  { kind, config, name }: ImportedFilter,
  defaults: Omit<Filter, 'kind' | 'config'>,
): ImportedFilterDraft {
  const row: Filter = JSON.parse(
    toStorableJson({
      ...defaults,
      kind: `${importer.plugin.id}.${kind.id}`,
      config: config ?? {},
      name: name?.trim().slice(0, IMPORT_LIMITS.nameLength) || defaults.name,
    }),
  )
  return { row, importer, kind }
}

/** The catalogue does not know the kinds of a plugin that is off. */
function checkWithoutCatalogue({ kind, row }: ImportedFilterDraft): string | undefined {
  try {
    const { error } = kind.config.safeParse(row.config)
    return error && `${formatIssues(error.issues)}.`
  } catch (error) {
    return errorMessage(error)
  }
}

/** Returns why drafts cannot be saved, by their ids. */
export async function checkFilterDrafts(
  change: Change,
  drafts: readonly ImportedFilterDraft[],
): Promise<Map<number, string>> {
  const { plugins } = change.app
  const rows = drafts.map(({ row }) => row)
  const { filters } = await loadFilterCatalogue(change, plugins, rows)
  const [[storedLength] = [0]] = await change.tuples<[number]>(
    'SELECT coalesce(sum(length(config::text)), 0)::float8 FROM filters WHERE id <> ALL($1)',
    [rows.map(({ id }) => id)],
  )
  let length = storedLength
  const faults = new Map<number, string>()
  for (const draft of drafts) {
    const { row, importer } = draft
    const filter = plugins.all.includes(importer.plugin) && filters.get(row.id)
    const reason = filter ? getUnavailableReason(filter) : checkWithoutCatalogue(draft)
    const newLength = length + JSON.stringify(row.config).length
    if (reason)
      faults.set(row.id, `The importer "${importer.id}" gave settings that are not valid: ${reason}`)
    else if (newLength > IMPORT_LIMITS.filtersLength)
      faults.set(
        row.id,
        `It ${describeImportLimit(IMPORT_LIMITS.filtersLength, 'characters in all filters')}.`,
      )
    else length = newLength
  }
  return faults
}

/** No filter reads permissions, so states stand in for one. This removes nobody. Returns what the report must say. */
async function limitToStatesWith({ prisma }: Change, group: Group, permission: string): Promise<string[]> {
  const { id: groupId } = group
  const limit = await prisma.state.findMany({ where: { groups: { some: { groupId } } } })
  const allowed = limit.length > 0 ? limit : await prisma.state.findMany()
  const states = await prisma.state.findMany({
    where: {
      id: { in: allowed.map(({ id }) => id) },
      OR: [
        { permissions: { has: toImportedPermission(permission) } },
        { users: { some: { memberships: { some: { groupId } } } } },
      ],
    },
    orderBy: { priority: 'desc' },
  })
  if (states.length === 0 || states.length === allowed.length) return []
  await prisma.groupState.deleteMany({ where: { groupId } })
  await prisma.groupState.createMany({ data: states.map(({ id }) => ({ groupId, stateId: id })) })
  return [`${group.name}: ${states.map(({ name }) => name).join(', ')}, in place of ${permission}`]
}

/** The id of a filter that is not saved yet. */
const UNSAVED_ID = 0

/** Makes an imported group an automatic smart group with one new filter, or notes why it cannot. */
export async function makeImportedGroupSmart(
  { change, report, isCompletion, trial }: ImportContext,
  importer: LoadedImporter,
  groupKey: string,
  filter: ImportedFilter & { readonly name: string },
  permission: string | undefined,
): Promise<void> {
  const { prisma } = change
  const groupId = Number((await findImportedIds(change, 'group', [groupKey])).get(groupKey) ?? 0)
  const group = await prisma.group.findUnique({ where: { id: groupId }, include: { smartGroup: true } })
  const note = (reason: string) =>
    report.addNotes('unconverted_groups', [`${group?.name ?? filter.name}: ${reason}`])
  if (!group) return note(`The group ${groupKey} was not imported, or has been deleted.`)
  if (group.smartGroup)
    return note(`It is a smart group already, and does not get the filter "${filter.name}".`)

  const draft = toFilterDraft(importer, filter, {
    id: UNSAVED_ID,
    name: group.name,
    description: '',
    graceDays: 0,
  })
  const fault = (await checkFilterDrafts(change, [draft])).get(UNSAVED_ID)
  if (fault) return note(fault)

  const { kind, name, config, graceDays } = draft.row
  const id = trial?.groupFilterIds.get(groupId)
  const { id: filterId } = await prisma.filter.create({
    data: { ...(id && { id }), kind, name, config: config ?? {}, graceDays },
  })
  await prisma.smartGroup.create({ data: { groupId, isAuto: true, requiresMain: true } })
  await prisma.smartGroupFilter.create({ data: { groupId, filterId, position: 0 } })
  if (permission) report.addNotes('limited_groups', await limitToStatesWith(change, group, permission))
  // The export has no row for this filter, but whatever replaces the import must find it.
  await saveImportKeys(change, 'filter', [[`of group ${groupKey}`, filterId]])
  report.imported.smartGroups = (report.imported.smartGroups ?? 0) + 1
  report.imported.filters = (report.imported.filters ?? 0) + 1
  if (!isCompletion) return
  const origin = await applyModeChange(change, groupId, NOT_SMART, await loadGroupMode(change, groupId))
  change.emit({ type: 'smart_group_saved', data: { groupId: String(groupId) }, origin })
}
