import { updateGroup } from '../../groups/manage.ts'
import { assertAuthorityOver } from '../../permissions/authority.ts'
import { can, type Actor } from '../../platform/access/actor.ts'
import type { App } from '../../platform/app.ts'
import type { Change } from '../../platform/change.ts'
import type { Filter, SmartGroup } from '../../platform/database/generated/client.ts'
import { refuse, Refusal } from '../../platform/errors.ts'
import { rowId } from '../../platform/validation.ts'
import { buildDraftFilters, type DraftFilters, type FilterDraft } from '../preview/draft-filters.ts'
import { buildDraft, parseFilterDrafts, type RuleEdit, type GroupEdit } from '../preview/draft.ts'
import { editRules } from './rule-edits.ts'
import { createSmartGroup, updateSmartGroup } from './smart-groups.ts'

export interface SavedRules {
  readonly smartGroup: SmartGroup | undefined
  /** One filter for each draft, in their order. */
  readonly filters: readonly Filter[]
}

/** Saves a whole edit in one change, so that nobody is ever evaluated against half of the edit. */
export function saveRules(app: App, actor: Actor, edit: RuleEdit): Promise<SavedRules> {
  return app.change(actor, async (change) => {
    // The edit is validated as a whole, because one step might form a cycle that the next step removes.
    await buildDraft(app, change, edit)
    const { rows, idsByKey } = await editRules(change, () => saveFilters(change, parseFilterDrafts(edit)))
    const smartGroup = edit.smartGroup
      ? await saveGroup(change, edit.smartGroup, idsByKey).catch(rethrowUnderSmartGroup)
      : undefined
    return { smartGroup, filters: rows }
  })
}

async function saveFilters(change: Change, drafts: readonly FilterDraft[]): Promise<DraftFilters> {
  const { filter } = change.prisma
  await assertAuthorityOver(change, { filterIds: drafts.flatMap(({ id }) => (id == null ? [] : rowId(id))) })
  // New filters may refer to each other, so every filter gets its id before any filter gets its settings.
  const ids = new Map<number, number>()
  for (const [index, { key }] of drafts.entries()) {
    if (key) ids.set(index, (await filter.create({ data: { kind: '', name: key, config: {} } })).id)
  }
  const saved = await buildDraftFilters(change.app, change, drafts, ids)
  for (const { id, config, ...columns } of saved.rows) {
    await filter.update({ where: { id }, data: { ...columns, config: config ?? {} } })
    change.emit({ type: 'filter_saved', data: { filterId: String(id) } })
  }
  return saved
}

async function saveGroup(change: Change, edit: GroupEdit, idsByKey: DraftFilters['idsByKey']) {
  const { app, actor, prisma } = change
  const { groupId, name, stateIds, ...rest } = edit
  const fields = { ...rest, filterIds: rest.filterIds?.map((id) => idsByKey.get(id) ?? id) }
  const newName = groupId == null ? undefined : name
  const changesGroup = newName != null || stateIds != null
  if (changesGroup && !can(actor, 'groups.manage')) {
    refuse('forbidden', "A group's name and states need groups.manage.", stateIds ? 'stateIds' : 'name')
  }

  const stored = await prisma.smartGroup.findUnique({ where: { groupId: rowId(groupId ?? '') } })
  const saved = stored
    ? await updateSmartGroup(app, actor, stored.groupId, fields)
    : await createSmartGroup(app, actor, {
        ...fields,
        ...(groupId == null ? { name: name ?? '' } : { groupId }),
      })
  if (changesGroup)
    await updateGroup(app, actor, saved.groupId, { name: newName, stateIds: stateIds?.slice() })
  return saved
}

function rethrowUnderSmartGroup(error: unknown): never {
  if (!(error instanceof Refusal)) throw error
  throw new Refusal(
    ...error.problems.map((problem) => ({
      ...problem,
      field: problem.field && `smartGroup.${problem.field}`,
    })),
  )
}
