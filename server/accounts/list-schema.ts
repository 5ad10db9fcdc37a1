import { compact, mapValues } from 'es-toolkit'
import { can } from '../platform/access/actor.ts'
import { SEE_COMMUNITY, SEE_OWNERS, SEE_PRIVATE_DATA } from '../platform/access/permissions.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import type { UserOrder } from '../platform/database/user-order.ts'
import { sharedType, type Builder } from '../platform/graphql/builder.ts'
import { pageArgs } from '../platform/graphql/pagination.ts'
import { paginateUsers } from '../platform/graphql/user-pages.ts'
import { rowId, textId } from '../platform/validation.ts'
import { whereEmailStatus } from './placeholders.ts'

const SEE_SERVICE_ACCOUNTS = [...SEE_PRIVATE_DATA, 'services.manage'] as const

export const emailStatusType = sharedType((builder) =>
  builder.enumType('EmailStatus', {
    description: 'What kind of primary address a user has.',
    values: {
      PLACEHOLDER: { description: 'A stand-in that gets no mail.' },
      REAL: {},
      BLANK: { description: 'None.' },
    },
  }),
)

const ORDERS = {
  USERNAME_ASC: { column: 'username', direction: 'asc' },
  USERNAME_DESC: { column: 'username', direction: 'desc' },
  MAIN_NAME_ASC: { column: 'mainName', direction: 'asc' },
  MAIN_NAME_DESC: { column: 'mainName', direction: 'desc' },
  JOINED_AT_ASC: { column: 'joinedAt', direction: 'asc' },
  JOINED_AT_DESC: { column: 'joinedAt', direction: 'desc' },
  LAST_LOGIN_AT_ASC: { column: 'lastLoginAt', direction: 'asc' },
  LAST_LOGIN_AT_DESC: { column: 'lastLoginAt', direction: 'desc' },
} as const satisfies Record<string, UserOrder>

const isPrivateOrder = ({ column }: UserOrder) => column === 'joinedAt' || column === 'lastLoginAt'

export function userListSchema(builder: Builder): void {
  const Order = builder.enumType('UserOrder', {
    description: 'How users are ordered. In both directions, those without a main or a login come last.',
    values: mapValues(ORDERS, () => ({})),
  })

  builder.queryField('users', (t) =>
    t.field({
      type: 'UserConnection',
      description: 'The users who meet all the arguments that are given. By default the oldest comes first.',
      // Narrowing or ordering a list by a value reveals that value.
      authScopes: (_root, { emailStatus, serviceId, orderBy }, { actor }) =>
        can(
          actor,
          ...(emailStatus || (orderBy && isPrivateOrder(ORDERS[orderBy])) ? SEE_PRIVATE_DATA : SEE_COMMUNITY),
        ) &&
        (serviceId == null || can(actor, ...SEE_SERVICE_ACCOUNTS)),
      args: {
        ...pageArgs(t.arg),
        search: t.arg.string({
          description:
            "Part of a username, or of a main's name or corporation. Also of alts and their corporations, service usernames, real names and addresses, as far as the caller may see them.",
        }),
        isActive: t.arg.boolean(),
        emailStatus: t.arg({
          type: emailStatusType(builder),
          description: 'For those who see private data.',
        }),
        groupId: t.arg.id({ description: 'Only the members of this group.' }),
        stateId: t.arg.id({ description: 'Only the users in this state.' }),
        corporationId: t.arg.id({ description: 'Only those whose main is in this corporation.' }),
        allianceId: t.arg.id({ description: 'Only those whose main is in this alliance.' }),
        serviceId: t.arg.id({
          description:
            'Only those with an account on this service. For those who see private data or manage services.',
        }),
        orderBy: t.arg({ type: Order, description: 'The dates are for those who see private data.' }),
      },
      resolve: (_root, args, context, info) => {
        const { app, actor } = context
        const { emailStatus, isActive, groupId, stateId, corporationId, allianceId, serviceId } = args
        const conditions = compact<Prisma.UserWhereInput | false | null | undefined>([
          emailStatus && whereEmailStatus(app, [emailStatus]),
          isActive != null && { isActive },
          groupId != null && { memberships: { some: { groupId: rowId(groupId) } } },
          stateId != null && { stateId: rowId(stateId) },
          corporationId != null && { mainCharacter: { corporationId: textId(corporationId) } },
          allianceId != null && { mainCharacter: { allianceId: textId(allianceId) } },
          serviceId != null && {
            serviceAccounts: { some: { serviceId: textId(serviceId), phase: 'active' } },
          },
        ])
        const searchedTexts = compact([
          can(actor, ...SEE_OWNERS) && 'altText',
          can(actor, ...SEE_SERVICE_ACCOUNTS) && 'serviceText',
          can(actor, ...SEE_PRIVATE_DATA) && 'privateText',
        ] as const)
        const orderBy = args.orderBy && ORDERS[args.orderBy]
        return paginateUsers(conditions, { ...args, searchedTexts, orderBy }, context, info)
      },
    }),
  )
}
