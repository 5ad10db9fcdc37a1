import { declareNode } from '../nodes/declare.ts'
import { canSeePrivateData } from '../permissions/visibility.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { StateChange } from '../platform/database/generated/client.ts'
import { fromStoredReason } from '../platform/database/stored-text.ts'
import { FOLLOWS_PARENT, LOGGED_IN, requirePermission } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import {
  historyArgs,
  paginateHistory,
  userHistoryArgs,
  whereInPeriod,
  wherePrivateHistory,
} from '../platform/graphql/history.ts'
import { connectionType } from '../platform/graphql/pagination.ts'
import { textFields } from '../platform/graphql/text-fields.ts'
import { loadUserOrPlaceholder } from '../platform/graphql/user-loader.ts'
import { optionalRowId, rowId } from '../platform/validation.ts'

export function stateHistorySchema(builder: Builder): void {
  const Entry = builder.objectRef<StateChange>('StateChange').implement({
    ...FOLLOWS_PARENT,
    description: 'A user moved to another state.',
    fields: (t) => ({
      id: t.exposeID('id'),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      user: t.field({
        type: 'User',
        resolve: ({ userId }, _args, { app }) => loadUserOrPlaceholder(app, userId),
      }),
      oldStateName: t.exposeString('oldStateName', { description: 'As it was then.' }),
      newStateName: t.exposeString('newStateName', { description: 'As it was then.' }),
      ...textFields(t, 'reason', { resolve: fromStoredReason }),
      actorName: t.exposeString('actorName', {
        nullable: true,
        description: 'Who or what acted, as named at the time. For admins.',
        authScopes: requirePermission(...SEE_COMMUNITY),
      }),
    }),
  })

  declareNode(builder, Entry, {
    find: (id, { app }) => app.db.prisma.stateChange.findUnique({ where: { id: rowId(id) } }),
    canSee: ({ userId }, context) => canSeePrivateData({ id: userId }, {}, context),
  })

  const EntryConnection = connectionType(builder, 'StateChange', Entry)
  builder.prismaObjectField('User', 'stateChanges', (t) =>
    t.field({
      type: EntryConnection,
      description: "The history of the user's state, newest first.",
      // A reason names the main character of the time, which may be an alt by now.
      authScopes: canSeePrivateData,
      args: historyArgs(t.arg),
      resolve: ({ id: userId }, args, context) =>
        paginateHistory(args, context, context.app.db.prisma.stateChange, {
          userId,
          createdAt: whereInPeriod(args),
        }),
    }),
  )

  builder.queryField('stateChanges', (t) =>
    t.field({
      type: EntryConnection,
      description: 'Moves between states, newest first. Callers who do not see private data get their own.',
      authScopes: LOGGED_IN,
      args: {
        ...userHistoryArgs(t.arg),
        stateId: t.arg.id({
          description: 'Only moves into or out of this state, which may have been deleted.',
        }),
      },
      resolve: (_root, args, context) => {
        const stateId = optionalRowId(args.stateId)
        return paginateHistory(args, context, context.app.db.prisma.stateChange, {
          ...wherePrivateHistory(context.actor, args),
          OR: stateId === undefined ? undefined : [{ oldStateId: stateId }, { newStateId: stateId }],
        })
      },
    }),
  )
}
