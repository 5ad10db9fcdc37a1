import { z } from 'zod'
import { declareNode } from '../../nodes/declare.ts'
import { AUDIT_EVERYONE } from '../../platform/access/permissions.ts'
import type { SmartGroupRun } from '../../platform/database/generated/client.ts'
import { notFound } from '../../platform/errors.ts'
import {
  FOLLOWS_PARENT,
  LOGGED_IN,
  requirePermission,
  requirePermissionInGroup,
} from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { historyArgs, paginateHistory, whereInPeriod } from '../../platform/graphql/history.ts'
import { mutation } from '../../platform/graphql/mutation.ts'
import { connectionType } from '../../platform/graphql/pagination.ts'
import { optionalRowId, rowId } from '../../platform/validation.ts'
import type { FilterRun } from '../engine/reconcile.ts'
import { planRun, runSmartGroup } from '../triggers/run.ts'
import { listAuditedGroupIds } from '../visibility.ts'
import { canAuditSmartGroup } from './groups.ts'

const admins = requirePermission(...AUDIT_EVERYONE)

const storedFilterRuns = z.array(
  z.object({
    filterId: z.string(),
    filterName: z.string(),
    milliseconds: z.number(),
    fault: z.string().optional(),
  }),
)

export function runSchema(builder: Builder): void {
  const FilterRunType = builder.objectRef<FilterRun>('FilterRun').implement({
    ...FOLLOWS_PARENT,
    description: 'How a filter fared in a run.',
    fields: (t) => ({
      filterId: t.exposeID('filterId'),
      filterName: t.exposeString('filterName', { description: 'As it was then.' }),
      milliseconds: t.exposeFloat('milliseconds', { description: 'Without the terms of an expression.' }),
      fault: t.exposeString('fault', {
        nullable: true,
        description: 'The first thing that went wrong.',
        authScopes: admins,
      }),
    }),
  })

  const Run = builder.objectRef<SmartGroupRun>('SmartGroupRun').implement({
    ...FOLLOWS_PARENT,
    description: 'What one run of a smart group did.',
    fields: (t) => ({
      id: t.exposeID('id'),
      smartGroup: t.field({
        type: 'SmartGroup',
        resolve: async ({ groupId }, _args, { app, batcher }) =>
          (await batcher.gather(app.db.prisma.smartGroup.findUnique({ where: { groupId } }))) ??
          notFound('smart group'),
      }),
      isSweep: t.exposeBoolean('isSweep', { description: 'False for a run that somebody asked for.' }),
      actorName: t.exposeString('actorName', { description: 'Who started it.' }),
      finishedAt: t.expose('finishedAt', { type: 'DateTime' }),
      milliseconds: t.exposeFloat('milliseconds', {
        description: 'Groups that a sweep judges together share their time.',
      }),
      checked: t.exposeInt('checked', {
        description: 'Every user for an auto group, and otherwise its members.',
      }),
      added: t.exposeInt('added'),
      removed: t.exposeInt('removed'),
      held: t.exposeInt('held', { description: 'Removals and additions that wait for approval.' }),
      inGrace: t.exposeInt('inGrace', { description: 'Members in a grace period at its end.' }),
      unknown: t.exposeInt('unknown', { description: 'Users left as they were for want of an answer.' }),
      filters: t.field({
        type: [FilterRunType],
        description: "The group's filters and their terms.",
        resolve: ({ filters }) => storedFilterRuns.parse(filters),
      }),
    }),
  })

  declareNode(builder, Run, {
    find: (id, { app }) => app.db.prisma.smartGroupRun.findUnique({ where: { id: rowId(id) } }),
    canSee: (run, context) => canAuditSmartGroup(run, {}, context),
  })

  const RunConnection = connectionType(builder, 'SmartGroupRun', Run)
  builder.prismaObjectField('SmartGroup', 'runs', (t) =>
    t.field({
      type: RunConnection,
      description: 'Its sweeps and manual runs, newest first. For its auditors.',
      authScopes: canAuditSmartGroup,
      args: historyArgs(t.arg),
      resolve: ({ groupId }, args, context) =>
        paginateHistory(args, context, context.app.db.prisma.smartGroupRun, {
          groupId,
          finishedAt: whereInPeriod(args),
        }),
    }),
  )

  builder.queryField('smartGroupRuns', (t) =>
    t.field({
      type: RunConnection,
      description: 'The `runs` of all the smart groups that the caller may audit, newest first.',
      authScopes: LOGGED_IN,
      args: { ...historyArgs(t.arg), groupId: t.arg.id({ description: 'Only this group.' }) },
      resolve: async (_root, args, context) =>
        paginateHistory(args, context, context.app.db.prisma.smartGroupRun, {
          groupId: { in: await listAuditedGroupIds(context), equals: optionalRowId(args.groupId) },
          finishedAt: whereInPeriod(args),
        }),
    }),
  )

  mutation(builder, 'runSmartGroup', {
    description: 'Adds and removes members by the filters. Answers when the run has finished.',
    authScopes: requirePermissionInGroup('id', 'smart_groups.manage'),
    input: (t) => ({ id: t.id({ required: true }) }),
    forecast: async ({ id }, { app }) => {
      const { work } = await planRun(app, rowId(id))
      return async () => work
    },
    returns: ['run', Run],
    run: ({ id }, { app, actor }) => runSmartGroup(app, actor, rowId(id)),
  })
}

export function faultSchema(builder: Builder): void {
  builder.prismaObject('FilterFault', {
    ...FOLLOWS_PARENT,
    description: 'A filter that threw, hung or could not run when a smart group last asked it.',
    fields: (t) => ({
      filter: t.relation('filter'),
      message: t.exposeString('message'),
      since: t.expose('since', { type: 'DateTime' }),
    }),
  })

  builder.queryField('filterFaults', (t) =>
    t.prismaField({
      type: ['FilterFault'],
      description:
        'What is wrong with the filters in use. A fault goes once its filter answers for everyone.',
      authScopes: admins,
      resolve: (query, _root, _args, { app }) =>
        app.db.prisma.filterFault.findMany({ ...query, orderBy: { filterId: 'asc' } }),
    }),
  )
}
