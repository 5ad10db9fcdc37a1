import { declareNode } from '../../nodes/declare.ts'
import { canSeePrivateData } from '../../permissions/visibility.ts'
import type { ServiceAccountChange } from '../../platform/database/generated/client.ts'
import { fromStoredReason } from '../../platform/database/stored-text.ts'
import { FOLLOWS_PARENT, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load } from '../../platform/graphql/context.ts'
import {
  historyArgs,
  paginateHistory,
  userHistoryArgs,
  whereInPeriod,
  wherePrivateHistory,
} from '../../platform/graphql/history.ts'
import { connectionType } from '../../platform/graphql/pagination.ts'
import { textFields } from '../../platform/graphql/text-fields.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { rowId, textId } from '../../platform/validation.ts'
import { servicesById } from './accounts.ts'

export function serviceHistorySchema(builder: Builder): void {
  const Entry = builder.objectRef<ServiceAccountChange>('ServiceAccountChange').implement({
    ...FOLLOWS_PARENT,
    description: 'A service account was opened or closed.',
    fields: (t) => ({
      id: t.exposeID('id'),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      user: t.field({
        type: 'User',
        resolve: ({ userId }, _args, { app }) => loadUserOrPlaceholder(app, userId),
      }),
      service: t.field({
        type: 'Service',
        resolve: ({ serviceId }, _args, context) => load(context, servicesById, serviceId),
      }),
      opened: t.exposeBoolean('opened', { description: 'False for closing.' }),
      ...textFields(t, 'reason', { resolve: fromStoredReason }),
      actorName: t.exposeString('actorName', { description: 'Who or what acted, as named at the time.' }),
    }),
  })

  declareNode(builder, Entry, {
    find: (id, { app }) => app.db.prisma.serviceAccountChange.findUnique({ where: { id: rowId(id) } }),
    canSee: ({ userId }, context) => canSeePrivateData({ id: userId }, {}, context),
  })

  const EntryConnection = connectionType(builder, 'ServiceAccountChange', Entry)
  builder.prismaObjectField('User', 'serviceAccountChanges', (t) =>
    t.field({
      type: EntryConnection,
      description: "The history of the user's service accounts, newest first.",
      authScopes: canSeePrivateData,
      args: historyArgs(t.arg),
      resolve: ({ id: userId }, args, context) =>
        paginateHistory(args, context, context.app.db.prisma.serviceAccountChange, {
          userId,
          createdAt: whereInPeriod(args),
        }),
    }),
  )

  builder.queryField('serviceAccountChanges', (t) =>
    t.field({
      type: EntryConnection,
      description:
        'Opened and closed accounts, newest first. Callers who do not see private data get their own.',
      authScopes: LOGGED_IN,
      args: { ...userHistoryArgs(t.arg), serviceId: t.arg.id({ description: 'Only this service.' }) },
      resolve: (_root, { serviceId, ...args }, context) =>
        paginateHistory(args, context, context.app.db.prisma.serviceAccountChange, {
          ...wherePrivateHistory(context.actor, args),
          serviceId: serviceId == null ? undefined : textId(serviceId),
        }),
    }),
  )
}
