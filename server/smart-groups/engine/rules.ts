import type { NamedEntity } from '@muster-auth/sdk'
import { ADMIN_GROUP_IDS_SQL, listAdminPermissions } from '../../brake/admin-rights.ts'
import {
  buildFilterCatalogue,
  CATALOGUE_COLUMNS_SQL,
  type CatalogueRow,
  type FilterCatalogue,
  type LoadedFilter,
} from '../../filter-engine/catalogue.ts'
import { getFilterDependencies, type FilterDependencies } from '../../filter-engine/dependencies.ts'
import type { App } from '../../platform/app.ts'
import type { Db } from '../../platform/database/client.ts'
import type { Filter as FilterRow, SmartGroup } from '../../platform/database/generated/client.ts'
import { LATEST_EVENT_ID_SQL } from '../../platform/events/log.ts'

export type SmartGroupSwitches = Omit<SmartGroup, 'groupId'>

/** A smart group as it is stored, or as a draft would store it. */
export interface RuleSource extends SmartGroupSwitches {
  readonly id: number
  readonly name: string
  readonly filterIds: readonly number[]
  readonly stateIds: readonly number[]
  /** True while anybody's removal is held or rejected. */
  readonly hasHeldRemovals?: boolean
}

/** A smart group with its filters loaded, ready to be evaluated. */
export interface Rule extends RuleSource {
  /** The group as it appears in the `groups` of its members, where ids are strings. */
  readonly group: NamedEntity
  readonly filters: readonly LoadedFilter[]
  readonly reads: FilterDependencies
}

/** All smart groups and filters at one moment. */
export interface RuleSet {
  /** The id of the newest event when the rules were read. */
  readonly asOf: number
  readonly catalogue: FilterCatalogue
  readonly rules: ReadonlyMap<number, Rule>
  /** The smart groups whose members have admin rights. */
  readonly adminGroupIds: ReadonlySet<number>
}

/** One statement sees one moment, so a group never lists a filter that the catalogue lacks. */
const RULE_SET_SQL = `
  SELECT (${LATEST_EVENT_ID_SQL}), (SELECT coalesce(json_agg(rule ORDER BY id), '[]') FROM (
    SELECT id, name, is_auto AS "isAuto", is_enabled AS "isEnabled", requires_main AS "requiresMain",
      check_only_on_join AS "checkOnlyOnJoin", allow_grace AS "allowGrace",
      ignore_missing_filters AS "ignoreMissingFilters", notify_on_add AS "notifyOnAdd",
      notify_on_grace AS "notifyOnGrace", notify_on_remove AS "notifyOnRemove",
      ARRAY(SELECT filter_id FROM smart_group_filters WHERE group_id = id ORDER BY position) AS "filterIds",
      ARRAY(SELECT state_id FROM group_states WHERE group_id = id) AS "stateIds",
      EXISTS (SELECT FROM holds h JOIN hold_entries ON hold_id = h.id
        WHERE target = 'group:' || groups.id AND kind = 'removal' AND is_active) AS "hasHeldRemovals",
      id IN (${ADMIN_GROUP_IDS_SQL}) AS "isAdminGroup"
    FROM smart_groups JOIN groups ON id = group_id) rule), ${CATALOGUE_COLUMNS_SQL}`

type RuleSetRow = [asOf: number, sources: (RuleSource & { isAdminGroup: boolean })[], ...CatalogueRow]

export async function loadRuleSet(
  app: App,
  db: Db,
  draftFilters: readonly FilterRow[] = [],
): Promise<RuleSet> {
  const [row] = await db.prepared.tuples<RuleSetRow>(RULE_SET_SQL, [listAdminPermissions(app)])
  const [asOf, sources, ...catalogueRow]: RuleSetRow = row ?? [0, [], [], []]
  const catalogue = buildFilterCatalogue(catalogueRow, app.plugins, draftFilters)
  return {
    asOf,
    catalogue,
    rules: new Map(sources.map((source) => [source.id, toRule(source, catalogue)])),
    adminGroupIds: new Set(sources.flatMap(({ id, isAdminGroup }) => (isAdminGroup ? id : []))),
  }
}

export function toRule(source: RuleSource, catalogue: FilterCatalogue): Rule {
  return {
    ...source,
    group: catalogue.groups.get(source.id) ?? { id: String(source.id), name: source.name },
    filters: source.filterIds.flatMap((id) => catalogue.filters.get(id) ?? []),
    reads: getFilterDependencies(catalogue, source.filterIds),
  }
}

/** The engine leaves a group alone if it is switched off or has no filters. */
export const isInForce = (rule: Rule): boolean => rule.isEnabled && rule.filters.length > 0
