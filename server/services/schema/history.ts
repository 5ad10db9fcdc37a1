import { canSeePrivateData } from '../../permissions/visibility.ts'
import type { ServiceAccountChange } from '../../platform/database/generated/client.ts'
import { fromStoredReason } from '../../platform/database/stored-text.ts'
import { FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load } from '../../platform/graphql/context.ts'
import { connectionType, NUMBER_KEY, pageArgs, paginate } from '../../platform/graphql/pagination.ts'
import { textFields } from '../../platform/graphql/text-fields.ts'
import { toPageQuery } from '../../platform/page-window.ts'
import { servicesById } from './accounts.ts'

export function serviceHistorySchema(builder: Builder): void {
  const Entry = builder.objectRef<ServiceAccountChange>('ServiceAccountChange').implement({
    ...FOLLOWS_PARENT,
    description: 'A service account was opened or closed.',
    fields: (t) => ({
      id: t.exposeID('id'),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      service: t.field({
        type: 'Service',
        resolve: ({ serviceId }, _args, context) => load(context, servicesById, serviceId),
      }),
      opened: t.exposeBoolean('opened', { description: 'False for closing.' }),
      ...textFields(t, 'reason', { resolve: fromStoredReason }),
      actorName: t.exposeString('actorName', { description: 'Who or what acted, as named at the time.' }),
    }),
  })

  const EntryConnection = connectionType(builder, 'ServiceAccountChange', Entry)
  builder.prismaObjectField('User', 'serviceAccountChanges', (t) =>
    t.field({
      type: EntryConnection,
      description: "The history of the user's service accounts, newest first.",
      authScopes: canSeePrivateData,
      args: pageArgs(t.arg),
      resolve: ({ id: userId }, args, context) => {
        const { serviceAccountChange } = context.app.db.prisma
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ id }: ServiceAccountChange) => id,
          fetch: (window) => serviceAccountChange.findMany(toPageQuery(window, { id: 'desc' }, { userId })),
          count: () => serviceAccountChange.count({ where: { userId } }),
        })
      },
    }),
  )
}
