import { canSeePrivateData } from '../permissions/visibility.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { StateChange } from '../platform/database/generated/client.ts'
import { fromStoredReason } from '../platform/database/stored-text.ts'
import { FOLLOWS_PARENT, requirePermission } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { connectionType, NUMBER_KEY, pageArgs, paginate } from '../platform/graphql/pagination.ts'
import { textFields } from '../platform/graphql/text-fields.ts'
import { toPageQuery } from '../platform/page-window.ts'

export function stateHistorySchema(builder: Builder): void {
  const Entry = builder.objectRef<StateChange>('StateChange').implement({
    ...FOLLOWS_PARENT,
    description: 'A user moved to another state.',
    fields: (t) => ({
      id: t.exposeID('id'),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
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

  const EntryConnection = connectionType(builder, 'StateChange', Entry)
  builder.prismaObjectField('User', 'stateChanges', (t) =>
    t.field({
      type: EntryConnection,
      description: "The history of the user's state, newest first.",
      // A reason names the main character of the time, which may be an alt by now.
      authScopes: canSeePrivateData,
      args: pageArgs(t.arg),
      resolve: ({ id: userId }, args, context) => {
        const { stateChange } = context.app.db.prisma
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ id }: StateChange) => id,
          fetch: (window) => stateChange.findMany(toPageQuery(window, { id: 'desc' }, { userId })),
          count: () => stateChange.count({ where: { userId } }),
        })
      },
    }),
  )
}
