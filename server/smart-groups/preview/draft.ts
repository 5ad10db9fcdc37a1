import { mapValues, once } from 'es-toolkit'
import { z } from 'zod'
import { loadFilterCatalogue } from '../../filter-engine/catalogue.ts'
import { groupName } from '../../groups/manage.ts'
import { assertNotOrganizationGroup } from '../../groups/organizations/guard.ts'
import type { App } from '../../platform/app.ts'
import type { Db } from '../../platform/database/client.ts'
import { notFound, refuse } from '../../platform/errors.ts'
import { rowId, rowIds, validate, type Optional } from '../../platform/validation.ts'
import { assertNoCycle } from '../engine/order.ts'
import {
  loadRuleSet,
  toRule,
  type Rule,
  type RuleSet,
  type RuleSource,
  type SmartGroupSwitches,
} from '../engine/rules.ts'
import { assertValidFilter } from '../manage/filters.ts'
import {
  buildDraftFilters,
  filterDraft,
  UNSAVED_ID,
  type DraftFilters,
  type FilterDraft,
} from './draft-filters.ts'

export type GroupEdit = Optional<
  SmartGroupSwitches & {
    groupId: string
    name: string
    filterIds: readonly string[]
    stateIds: readonly string[]
  }
>

/** An unsaved edit of a smart group, of some filters, or of both. */
export type RuleEdit = Optional<{ smartGroup: GroupEdit; filters: readonly object[] }>

/** The rules as they would be after an edit. */
export interface RuleDraft {
  readonly ruleSet: RuleSet
  /** The smart groups whose own rules would change. */
  readonly edited: readonly Rule[]
  readonly idsByKey: DraftFilters['idsByKey']
}

const editFields = z.object({
  smartGroup: z.object({ name: groupName.nullish() }).nullish(),
  filters: z.array(filterDraft).max(100).nullish(),
})

const NEW_SMART_GROUP: SmartGroupSwitches = {
  requiresMain: true,
  isAuto: false,
  isEnabled: true,
  checkOnlyOnJoin: false,
  allowGrace: false,
  ignoreMissingFilters: false,
  notifyOnAdd: false,
  notifyOnGrace: true,
  notifyOnRemove: true,
}

export const parseFilterDrafts = (edit: RuleEdit): FilterDraft[] => validate(editFields, edit).filters ?? []

/** Applies an edit to the stored rules in memory, and refuses what saving would refuse as invalid. */
export async function buildDraft(app: App, db: Db, edit: RuleEdit): Promise<RuleDraft> {
  const drafts = parseFilterDrafts(edit)
  if (!edit.smartGroup && drafts.length === 0) refuse('invalid', 'Give "smartGroup", "filters" or both.')
  const { rows, idsByKey } = await buildDraftFilters(app, db, drafts)
  const stored = await loadRuleSet(app, db, rows)
  const rules = new Map(stored.rules)
  const group = edit.smartGroup && (await buildDraftRule(db, stored, edit.smartGroup, idsByKey))
  if (group) rules.set(group.id, group)

  const listRulesUsing = (filterId: number) =>
    [...rules.values()].filter(({ reads }) => reads.filterIds.has(filterId))
  const loadPrevious = once(() => loadFilterCatalogue(db, app.plugins))
  for (const [index, { id }] of rows.entries()) {
    // A filter that cannot run can still be renamed, or be given another grace period.
    if (drafts[index]?.kind == null && drafts[index]?.config == null) continue
    await assertValidFilter(app, db, { catalogue: stored.catalogue, loadPrevious }, id, `filters.${index}`)
    for (const rule of listRulesUsing(id)) assertNoCycle(rules, rule, `filters.${index}.config`)
  }
  if (group && edit.smartGroup?.filterIds) assertNoCycle(rules, group, 'smartGroup.filterIds')

  const edited = [...(group ? [group] : []), ...rows.flatMap(({ id }) => listRulesUsing(id))]
  return { ruleSet: { ...stored, rules }, edited, idsByKey }
}

async function buildDraftRule(db: Db, stored: RuleSet, edit: GroupEdit, idsByKey: RuleDraft['idsByKey']) {
  const { groupId, name, filterIds, stateIds } = edit
  const { catalogue } = stored
  const base = stored.rules.get(rowId(groupId ?? '')) ?? (await loadNewRuleSource(db, groupId))
  const source: RuleSource = {
    ...base,
    ...mapValues(NEW_SMART_GROUP, (_default, key) => edit[key] ?? base[key]),
    name: name?.trim() ?? base.name,
    filterIds: filterIds ? rowIds.parse(filterIds.map((id) => idsByKey.get(id) ?? id)) : base.filterIds,
    stateIds: stateIds ? rowIds.parse(stateIds) : base.stateIds,
  }
  if (source.filterIds.some((id) => !catalogue.filters.has(id))) notFound('filter', 'smartGroup.filterIds')
  if (source.stateIds.some((id) => !catalogue.states.has(id))) notFound('state', 'smartGroup.stateIds')
  return toRule(source, catalogue)
}

/** Returns the defaults that `createSmartGroup` starts from, for an ordinary group or for a new group. */
async function loadNewRuleSource(db: Db, groupId: GroupEdit['groupId']): Promise<RuleSource> {
  const group =
    groupId == null
      ? { id: UNSAVED_ID, name: 'New group', states: [] }
      : await db.prisma.group.findUnique({ where: { id: rowId(groupId) }, include: { states: true } })
  if (!group) notFound('group', 'smartGroup.groupId')
  if (groupId != null) await assertNotOrganizationGroup(db, group.id, 'smartGroup.groupId')
  return {
    ...NEW_SMART_GROUP,
    requiresMain: Boolean(await db.prisma.character.findFirst()),
    id: group.id,
    name: group.name,
    filterIds: [],
    stateIds: group.states.map(({ stateId }) => stateId),
  }
}
