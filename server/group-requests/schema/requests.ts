import type { ObjectRef } from '@pothos/core'
import { loadGroup } from '../../groups/loaders.ts'
import { canSeeGroupDetails, groupsWithVisibleDetails } from '../../groups/visibility.ts'
import { declareNode } from '../../nodes/declare.ts'
import { isLeaderOrManager, ledOrManagedGroups, canSeePrivateData } from '../../permissions/visibility.ts'
import { actOnMany, actOnOne } from '../../platform/bulk.ts'
import type { GroupRequest, RequestDecision } from '../../platform/database/generated/client.ts'
import { notFound } from '../../platform/errors.ts'
import {
  ACCOUNT_HOLDER,
  FOLLOWS_PARENT,
  LOGGED_IN,
  requirePermissionInSomeGroup,
} from '../../platform/graphql/access.ts'
import { sharedType, type Builder, type SchemaTypes } from '../../platform/graphql/builder.ts'
import { bulkIdsField, bulkResults } from '../../platform/graphql/bulk-result.ts'
import { historyArgs, paginateHistory, whereInPeriod } from '../../platform/graphql/history.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { connectionType, NUMBER_KEY, pageArgs, paginate } from '../../platform/graphql/pagination.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { toPageQuery } from '../../platform/page-window.ts'
import { optionalRowId, rowId } from '../../platform/validation.ts'
import { approveRequests, rejectRequests } from '../decisions.ts'
import { joinGroup, leaveGroup, withdrawRequest } from '../requests.ts'

const LEADERS_AND_MANAGERS = requirePermissionInSomeGroup(
  'groups.manage',
  'groups.manage_members',
  'groups.lead',
)

export const kindType = sharedType((builder) =>
  builder.enumType('GroupRequestKind', {
    description: 'What was asked for or decided.',
    values: {
      JOIN: { value: 'join' },
      LEAVE: { value: 'leave' },
      REMOVAL: { value: 'removal', description: 'Only among decisions: a member was removed by hand.' },
    } as const,
  }),
)

export const requestType = sharedType((builder) =>
  builder.objectRef<GroupRequest>('GroupRequest').implement({
    ...FOLLOWS_PARENT,
    description: 'A request to join or leave a group, which waits for a decision.',
    fields: (t) => ({
      id: t.exposeID('id'),
      kind: t.expose('kind', { type: kindType(builder) }),
      user: t.field({
        type: 'User',
        resolve: ({ userId }, _args, context) => loadUserOrPlaceholder(context.app, userId),
      }),
      group: t.field({
        type: 'Group',
        resolve: async ({ groupId }, _args, context) =>
          (await loadGroup(context.app, groupId)) ?? notFound('group'),
      }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
    }),
  }),
)

export function requestSchema(builder: Builder): void {
  const Request = requestType(builder)
  const Decision = builder.objectRef<RequestDecision>('GroupRequestDecision').implement({
    ...FOLLOWS_PARENT,
    description: 'How a request was decided.',
    fields: (t) => ({
      id: t.exposeID('id'),
      kind: t.expose('kind', { type: kindType(builder) }),
      group: t.field({
        type: 'Group',
        resolve: async ({ groupId }, _args, { app }) => (await loadGroup(app, groupId)) ?? notFound('group'),
      }),
      user: t.field({
        type: 'User',
        nullable: true,
        description:
          'Who asked. Null if an old or imported decision has only a `username` that matched nobody.',
        resolve: ({ userId }, _args, { app }) =>
          userId === null ? null : loadUserOrPlaceholder(app, userId),
      }),
      username: t.exposeString('username', { description: 'Who asked, by their name at the time.' }),
      isApproved: t.exposeBoolean('approved'),
      reason: t.exposeString('reason', { description: 'What was given with a rejection.' }),
      decidedBy: t.exposeString('decidedBy', { description: "A username. In an open group, the asker's." }),
      decidedAt: t.expose('decidedAt', { type: 'DateTime' }),
    }),
  })

  declareNode(builder, Request, {
    find: (id, { app }) => app.db.prisma.groupRequest.findUnique({ where: { id: rowId(id) } }),
    async canSee({ userId, groupId }, context) {
      if (canSeePrivateData({ id: userId }, {}, context)) return true
      const group = await loadGroup(context.app, groupId)
      return group != null && isLeaderOrManager(context.actor, group)
    },
  })
  declareNode(builder, Decision, {
    find: (id, { app }) => app.db.prisma.requestDecision.findUnique({ where: { id: rowId(id) } }),
    async canSee({ groupId }, context) {
      const group = await loadGroup(context.app, groupId)
      return group != null && canSeeGroupDetails(group, {}, context)
    },
  })

  builder.prismaObjectField('User', 'groupRequests', (t) =>
    t.field({
      type: [Request],
      description: "The user's requests that wait for a decision, oldest first.",
      authScopes: canSeePrivateData,
      select: { requests: { orderBy: { id: 'asc' } } },
      resolve: ({ requests }) => requests,
    }),
  )

  const RequestConnection = connectionType(builder, 'GroupRequest', Request)
  builder.queryField('groupRequests', (t) =>
    t.field({
      type: RequestConnection,
      description: 'The waiting requests of the groups that the caller leads or manages, oldest first.',
      authScopes: LEADERS_AND_MANAGERS,
      args: { ...pageArgs(t.arg), groupId: t.arg.id(), kind: t.arg({ type: kindType(builder) }) },
      resolve: (_root, { groupId, kind, ...args }, context) => {
        const { groupRequest } = context.app.db.prisma
        const where = {
          group: ledOrManagedGroups(context.actor),
          groupId: groupId == null ? undefined : rowId(groupId),
          kind: kind ?? undefined,
        }
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ id }: GroupRequest) => id,
          fetch: (window) => groupRequest.findMany(toPageQuery(window, { id: 'asc' }, where)),
          count: () => groupRequest.count({ where }),
        })
      },
    }),
  )

  const DecisionConnection = connectionType(builder, 'GroupRequestDecision', Decision)
  builder.prismaObjectField('Group', 'decisions', (t) =>
    t.field({
      type: DecisionConnection,
      description: 'The log of decided requests and of removals by hand, newest first.',
      authScopes: canSeeGroupDetails,
      args: { ...historyArgs(t.arg), userId: t.arg.id({ description: 'Only this user.' }) },
      resolve: ({ id: groupId }, args, context) =>
        paginateHistory(args, context, context.app.db.prisma.requestDecision, {
          groupId,
          userId: optionalRowId(args.userId),
          decidedAt: whereInPeriod(args),
        }),
    }),
  )

  builder.queryField('groupRequestDecisions', (t) =>
    t.field({
      type: DecisionConnection,
      description: 'The `decisions` of all the groups whose members the caller may see, newest first.',
      authScopes: LOGGED_IN,
      args: {
        ...historyArgs(t.arg),
        userId: t.arg.id({ description: 'Only this user.' }),
        groupId: t.arg.id({ description: 'Only this group.' }),
      },
      resolve: (_root, args, context) =>
        paginateHistory(args, context, context.app.db.prisma.requestDecision, {
          group: groupsWithVisibleDetails(context.actor),
          groupId: optionalRowId(args.groupId),
          userId: optionalRowId(args.userId),
          decidedAt: whereInPeriod(args),
        }),
    }),
  )

  requestMutations(builder, Decision)
}

function requestMutations(builder: Builder, Decision: ObjectRef<SchemaTypes, RequestDecision>): void {
  const groupInput = (t: InputBuilder) => ({ groupId: t.id({ required: true }) })
  const requestInput = (t: InputBuilder) => ({ id: t.id({ required: true, description: 'The request.' }) })
  const reasonInput = (t: InputBuilder) => ({
    reason: t.string({ description: 'For the user and the log.' }),
  })

  mutation(builder, 'joinGroup', {
    description: 'Joins an open group, or asks to join another. `group.myStanding` tells which it was.',
    authScopes: ACCOUNT_HOLDER,
    input: groupInput,
    returns: ['group', 'Group'],
    run: ({ groupId }, { app, actor }) => joinGroup(app, actor, rowId(groupId)),
  })

  mutation(builder, 'leaveGroup', {
    description: 'Leaves an open group, or asks to leave another. `group.myStanding` tells which it was.',
    authScopes: ACCOUNT_HOLDER,
    input: groupInput,
    returns: ['group', 'Group'],
    run: ({ groupId }, { app, actor }) => leaveGroup(app, actor, rowId(groupId)),
  })

  mutation(builder, 'withdrawGroupRequest', {
    description: "Takes back one of the caller's own requests.",
    authScopes: ACCOUNT_HOLDER,
    input: requestInput,
    returns: ['deletedId', 'ID'],
    run: ({ id }, { app, actor }) => withdrawRequest(app, actor, rowId(id)),
  })

  mutation(builder, 'approveGroupRequest', {
    description: 'Grants a request. The filters are checked again, and if they refuse, the request stays.',
    authScopes: LEADERS_AND_MANAGERS,
    input: requestInput,
    returns: ['decision', Decision],
    run: async ({ id }, { app, actor }) =>
      (await actOnOne(rowId(id), (targets) => approveRequests(app, actor, targets))).decision ?? null,
  })

  mutation(builder, 'rejectGroupRequest', {
    description: 'Turns a request down, and tells the user.',
    authScopes: LEADERS_AND_MANAGERS,
    input: (t) => ({ ...requestInput(t), ...reasonInput(t) }),
    returns: ['decision', Decision],
    run: async (input, { app, actor }) =>
      (await actOnOne(rowId(input.id), (targets) => rejectRequests(app, actor, targets, input))).decision ??
      null,
  })

  mutation(builder, 'approveGroupRequests', {
    description:
      'Does `approveGroupRequest` for many requests, of any groups. The brake weighs it as one act.',
    authScopes: LEADERS_AND_MANAGERS,
    input: (t) => ({ ids: bulkIdsField(t) }),
    returns: bulkResults(builder),
    run: ({ ids }, { app, actor }) =>
      actOnMany(ids, 'ids', (targets) => approveRequests(app, actor, targets)),
  })

  mutation(builder, 'rejectGroupRequests', {
    description: 'Does `rejectGroupRequest` for many requests, of any groups.',
    authScopes: LEADERS_AND_MANAGERS,
    input: (t) => ({ ids: bulkIdsField(t), ...reasonInput(t) }),
    returns: bulkResults(builder),
    run: (input, { app, actor }) =>
      actOnMany(input.ids, 'ids', (targets) => rejectRequests(app, actor, targets, input)),
  })
}
