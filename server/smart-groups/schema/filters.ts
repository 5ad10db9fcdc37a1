import {
  loadFilterCatalogue,
  getUnavailableReason,
  type LoadedFilter,
} from '../../filter-engine/catalogue.ts'
import { declareNode } from '../../nodes/declare.ts'
import { AUDIT_EVERYONE } from '../../platform/access/permissions.ts'
import type { SmartGroup } from '../../platform/database/generated/client.ts'
import { whereNameContains } from '../../platform/database/search.ts'
import { FOLLOWS_PARENT, requirePermission, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../../platform/graphql/context.ts'
import { mutation } from '../../platform/graphql/mutation.ts'
import type { FilterKind } from '../../platform/plugins/host.ts'
import { rowId } from '../../platform/validation.ts'
import { loadRuleSet } from '../engine/rules.ts'
import { createFilter, deleteFilter, updateFilter } from '../manage/filters.ts'

const filterLoader: BatchLoader<number, LoadedFilter | undefined> = async (ids, { app }) => {
  const { filters } = await loadFilterCatalogue(app.db, app.plugins)
  return ids.map((id) => filters.get(id))
}

/** Loads the smart groups that use each filter, at any depth. */
const smartGroupsLoader: BatchLoader<number, SmartGroup[]> = async (ids, { app }) => {
  const [{ rules }, groups] = await Promise.all([
    loadRuleSet(app, app.db),
    app.db.prisma.smartGroup.findMany({ orderBy: { group: { name: 'asc' } } }),
  ])
  return ids.map((id) => groups.filter(({ groupId }) => rules.get(groupId)?.reads.filterIds.has(id)))
}

const parentFiltersLoader: BatchLoader<number, LoadedFilter[]> = async (ids, { app }) => {
  const { filters } = await loadFilterCatalogue(app.db, app.plugins)
  return ids.map((id) => [...filters.values()].filter(({ terms }) => terms.includes(id)))
}

const GRACE_DAYS_DESCRIPTION =
  'How long a member who fails it may stay, in a group that allows grace. 0 for not at all.'
const CONFIG_DESCRIPTION = "The settings, as the kind's `configSchema` describes them."

export function filterSchema(builder: Builder): void {
  const admins = requirePermission(...AUDIT_EVERYONE)

  const FilterKindType = builder.objectRef<FilterKind>('FilterKind').implement({
    ...FOLLOWS_PARENT,
    description: 'A kind of filter that an installed plugin offers.',
    fields: (t) => ({
      id: t.exposeID('id', {
        description: "The plugin's id and the kind's own, such as `filters.alliance`.",
      }),
      name: t.string({ resolve: ({ definition }) => definition.name }),
      description: t.string({ resolve: ({ definition }) => definition.description }),
      needs: t.stringList({
        description: 'The facts that it reads.',
        resolve: ({ definition }) => definition.needs,
      }),
      configSchema: t.expose('configSchema', {
        type: 'JSON',
        description: 'JSON Schema of its settings. `x-ref` marks a value that is the id of something.',
      }),
    }),
  })

  builder.prismaObject('Filter', {
    description: 'A requirement that a user passes or fails: a kind with its settings.',
    fields: (t) => ({
      id: t.exposeID('id', { authScopes: LOGGED_IN }),
      name: t.exposeString('name', { authScopes: LOGGED_IN }),
      description: t.exposeString('description', { authScopes: LOGGED_IN }),
      graceDays: t.exposeInt('graceDays', { description: GRACE_DAYS_DESCRIPTION, authScopes: LOGGED_IN }),
      kind: t.exposeID('kind', { description: 'The id of its kind, installed or not.', authScopes: admins }),
      config: t.expose('config', { type: 'JSON', description: CONFIG_DESCRIPTION, authScopes: admins }),
      isAvailable: t.boolean({
        description: 'False while it cannot run, as when its plugin is gone. Its outcome is then UNKNOWN.',
        authScopes: LOGGED_IN,
        resolve: async ({ id }, _args, context) =>
          (await load(context, filterLoader, id))?.problems.length === 0,
      }),
      smartGroups: t.field({
        type: ['SmartGroup'],
        description: 'The smart groups that use it, by itself or inside other filters.',
        authScopes: admins,
        resolve: ({ id }, _args, context) => load(context, smartGroupsLoader, id),
      }),
      termOf: t.field({
        type: ['Filter'],
        description: 'The filters that name it, such as expressions.',
        authScopes: admins,
        resolve: ({ id }, _args, context) => load(context, parentFiltersLoader, id),
      }),
      unavailableReason: t.string({
        nullable: true,
        description: 'Why it cannot run.',
        authScopes: admins,
        resolve: async ({ id }, _args, context) => {
          const filter = await load(context, filterLoader, id)
          return filter && getUnavailableReason(filter)
        },
      }),
    }),
  })

  declareNode(builder, 'Filter', { lookUpWith: 'filter' })

  builder.queryFields((t) => ({
    filterKinds: t.field({
      type: [FilterKindType],
      description: 'Kinds of filter that the installed plugins offer.',
      authScopes: admins,
      resolve: (_root, _args, { app }) => [...app.plugins.filterKinds.values()],
    }),
    filters: t.field({
      type: ['Filter'],
      description: 'Filters that an admin has configured, oldest first.',
      authScopes: admins,
      args: { search: t.arg.string({ description: 'Part of a name.' }) },
      resolve: async (_root, { search }, { app }) =>
        app.db.prisma.filter.findMany({
          where: await whereNameContains(app.db, 'filters', search),
          orderBy: { id: 'asc' },
        }),
    }),
    filter: t.field({
      type: 'Filter',
      nullable: true,
      description: 'One filter.',
      authScopes: admins,
      args: { id: t.arg.id({ required: true }) },
      resolve: (_root, { id }, { app }) => app.db.prisma.filter.findUnique({ where: { id: rowId(id) } }),
    }),
  }))

  const authScopes = requirePermission('smart_groups.manage')

  mutation(builder, 'createFilter', {
    description: 'Makes a filter, for smart groups and expressions to use.',
    authScopes,
    input: (t) => ({
      kind: t.id({ required: true, description: 'One of `filterKinds`.' }),
      name: t.string({ required: true }),
      description: t.string(),
      config: t.field({ type: 'JSON', required: true, description: CONFIG_DESCRIPTION }),
      graceDays: t.int({ description: `${GRACE_DAYS_DESCRIPTION} 5 by default.` }),
    }),
    returns: ['filter', 'Filter'],
    run: (input, { app, actor }) => createFilter(app, actor, input),
  })

  mutation(builder, 'updateFilter', {
    description: 'Changes the given fields of a filter. A cycle of expressions or of groups is refused.',
    authScopes,
    input: (t) => ({
      id: t.id({ required: true }),
      kind: t.id(),
      name: t.string(),
      description: t.string(),
      config: t.field({ type: 'JSON', description: `${CONFIG_DESCRIPTION} It replaces the old ones whole.` }),
      graceDays: t.int({ description: GRACE_DAYS_DESCRIPTION }),
    }),
    forecast: true,
    returns: ['filter', 'Filter'],
    run: (input, { app, actor }) => updateFilter(app, actor, rowId(input.id), input),
  })

  mutation(builder, 'deleteFilter', {
    description: 'Deletes a filter. Refused while a smart group or an expression uses it.',
    authScopes,
    input: (t) => ({ id: t.id({ required: true }) }),
    returns: ['deletedId', 'ID'],
    run: ({ id }, { app, actor }) => deleteFilter(app, actor, rowId(id)),
  })
}
