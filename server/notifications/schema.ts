import { declareNode } from '../nodes/declare.ts'
import { isSelf } from '../platform/access/actor.ts'
import type { Notification } from '../platform/database/generated/client.ts'
import type { TypedEvent } from '../platform/events/catalogue.ts'
import { ACCOUNT_HOLDER, FOLLOWS_PARENT, requirePermission } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { mutation } from '../platform/graphql/mutation.ts'
import { connectionType, NUMBER_KEY, pageArgs, paginate } from '../platform/graphql/pagination.ts'
import { createAudience } from '../platform/graphql/stream.ts'
import { subscription } from '../platform/graphql/subscription.ts'
import { toPageQuery } from '../platform/page-window.ts'
import { rowId } from '../platform/validation.ts'
import { buildInboxFilter, deleteNotifications, markNotificationsRead } from './inbox.ts'

export function notificationSchema(builder: Builder): void {
  const NotificationType = builder.objectRef<Notification>('Notification').implement({
    ...FOLLOWS_PARENT,
    description: 'Something that a user has been told. Nobody else can see it.',
    fields: (t) => ({
      id: t.exposeID('id'),
      kind: t.exposeString('kind', { description: 'Stable, in lower snake case.' }),
      title: t.exposeString('title', { description: 'Plain text.' }),
      message: t.exposeString('message', { description: 'Plain text.' }),
      groupId: t.exposeID('groupId', { nullable: true, description: 'The group that it is about, if any.' }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      readAt: t.expose('readAt', { type: 'DateTime', nullable: true, description: 'Null while unread.' }),
    }),
  })

  declareNode(builder, NotificationType, {
    find: (id, { app }) => app.db.prisma.notification.findUnique({ where: { id: rowId(id) } }),
    canSee: ({ userId }, { actor }) => isSelf(actor, userId),
  })

  const NotificationConnection = connectionType(builder, 'Notification', NotificationType)
  builder.queryFields((t) => ({
    notifications: t.field({
      type: NotificationConnection,
      description: "The caller's notifications, newest first.",
      authScopes: requirePermission('account.read'),
      args: { ...pageArgs(t.arg), unreadOnly: t.arg.boolean() },
      resolve: (_root, args, context) => {
        const { notification } = context.app.db.prisma
        const AND = [buildInboxFilter(context.actor), args.unreadOnly ? { readAt: null } : {}]
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ id }: Notification) => id,
          fetch: (window) => notification.findMany(toPageQuery(window, { id: 'desc' }, { AND })),
          count: () => notification.count({ where: { AND } }),
        })
      },
    }),
    unreadNotificationCount: t.int({
      description: "How many of the caller's notifications are unread.",
      authScopes: requirePermission('account.read'),
      resolve: (_root, _args, { app, actor }) =>
        app.db.prisma.notification.count({ where: { ...buildInboxFilter(actor), readAt: null } }),
    }),
  }))

  mutation(builder, 'markNotificationsRead', {
    description: "Marks the caller's notifications as read, and counts those that were not.",
    authScopes: ACCOUNT_HOLDER,
    input: (t) => ({ ids: t.idList({ description: 'Without it, all of them.' }) }),
    returns: ['count', 'Int'],
    run: ({ ids }, { app, actor }) => markNotificationsRead(app, actor, ids),
  })

  mutation(builder, 'deleteNotifications', {
    description: "Deletes those of the listed notifications that are the caller's, and counts them.",
    authScopes: ACCOUNT_HOLDER,
    input: (t) => ({ ids: t.idList({ required: true }) }),
    returns: ['count', 'Int'],
    run: ({ ids }, { app, actor }) => deleteNotifications(app, actor, ids),
  })

  subscription<TypedEvent<'notified'>>(builder, 'notificationReceived', {
    description: "The caller's new notifications.",
    types: ['notified'],
    audience: ({ actor }) => createAudience(actor, false),
    fields: (t) => ({
      notification: t.field({
        type: NotificationType,
        nullable: true,
        description: 'As it is now. Null if it has been deleted since.',
        resolve: ({ data }, _args, { app, actor }) =>
          app.db.prisma.notification.findFirst({ where: buildInboxFilter(actor, [data.notificationId]) }),
      }),
    }),
  })
}
