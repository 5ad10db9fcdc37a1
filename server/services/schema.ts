import { seesPrivateData } from '../permissions/visibility.ts'
import { FOLLOWS_PARENT, LOGGED_IN } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'

export function serviceSchema(builder: Builder): void {
  builder.prismaObject('Service', {
    description: 'An outside system on which users have accounts.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'Such as `discord`.', authScopes: LOGGED_IN }),
      title: t.exposeString('title', { authScopes: LOGGED_IN }),
    }),
  })

  builder.prismaObject('ServiceAccount', {
    ...FOLLOWS_PARENT,
    description: "A user's account on a service.",
    fields: (t) => ({
      service: t.relation('service'),
      username: t.exposeString('username', { description: 'The name on the service.' }),
      externalId: t.exposeID('externalId', { nullable: true, description: "The service's own id for it." }),
    }),
  })

  builder.prismaObjectField('User', 'serviceAccounts', (t) =>
    t.relation('serviceAccounts', {
      description: "The user's accounts on services.",
      authScopes: seesPrivateData,
      query: { orderBy: { serviceId: 'asc' } },
    }),
  )
}
