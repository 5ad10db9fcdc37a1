import { z } from 'zod'
import { can, isSelf } from '../../platform/access/actor.ts'
import { AUDIT_EVERYONE } from '../../platform/access/permissions.ts'
import type { GracePeriod } from '../../platform/database/generated/client.ts'
import { FOLLOWS_PARENT, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { periodArgs, whereInPeriod } from '../../platform/graphql/history.ts'
import { connectionType, includedInPage, pageArgs, paginate } from '../../platform/graphql/pagination.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { DATE_KEY, toPageQuery } from '../../platform/page-window.ts'
import { optionalRowId } from '../../platform/validation.ts'
import { HAS_SECRET_GRACES, listAuditedGroupIds } from '../visibility.ts'
import { canAuditSmartGroup } from './groups.ts'

export function graceSchema(builder: Builder): void {
  const Grace = builder.prismaObject('GracePeriod', {
    ...FOLLOWS_PARENT,
    description: 'The time that a member has to pass a filter again.',
    fields: (t) => ({
      user: t.field({
        type: 'User',
        resolve: ({ userId }, _args, { app }) => loadUserOrPlaceholder(app, userId),
      }),
      smartGroup: t.relation('smartGroup'),
      filter: t.relation('filter', { description: 'What they fail.' }),
      expiresAt: t.expose('expiresAt', {
        type: 'DateTime',
        description: 'It can be past, while the removal is held or rejected, or the filter gives no answer.',
      }),
    }),
  })

  builder.prismaObjectField('User', 'gracePeriods', (t) =>
    t.relation('gracePeriods', {
      description:
        'Soonest first. For those who audit everyone, and for the user, but not where an internal group has `notifyOnGrace` off.',
      authScopes: ({ id }, _args, { actor }) => isSelf(actor, id) || can(actor, ...AUDIT_EVERYONE),
      query: (_args, { actor }) => ({
        where: can(actor, ...AUDIT_EVERYONE) ? {} : { NOT: { smartGroup: HAS_SECRET_GRACES } },
        orderBy: [{ expiresAt: 'asc' }, { groupId: 'asc' }, { filterId: 'asc' }],
      }),
    }),
  )

  const GraceConnection = connectionType(builder, 'GracePeriod', Grace)
  builder.queryField('gracePeriods', (t) =>
    t.field({
      type: GraceConnection,
      description:
        'The grace periods in all the smart groups that the caller may audit, soonest first. The dates are compared with `expiresAt`.',
      authScopes: LOGGED_IN,
      args: {
        ...pageArgs(t.arg),
        ...periodArgs(t.arg),
        userId: t.arg.id({ description: 'Only this user.' }),
        groupId: t.arg.id({ description: 'Only this group.' }),
      },
      resolve: async (_root, args, context, info) => {
        const { gracePeriod } = context.app.db.prisma
        const where = {
          groupId: { in: await listAuditedGroupIds(context), equals: optionalRowId(args.groupId) },
          userId: optionalRowId(args.userId),
          expiresAt: whereInPeriod(args),
        }
        return paginate(args, context, {
          keyType: z.tuple([DATE_KEY, z.int32(), z.int32(), z.int32()]),
          key: ({ expiresAt, userId, groupId, filterId }: GracePeriod): [string, number, number, number] => [
            expiresAt.toISOString(),
            userId,
            groupId,
            filterId,
          ],
          fetch: (window) =>
            gracePeriod.findMany({
              ...includedInPage(context, info),
              ...toPageQuery(
                window,
                { expiresAt: 'asc', userId: 'asc', groupId: 'asc', filterId: 'asc' },
                where,
              ),
            }),
          count: () => gracePeriod.count({ where }),
        })
      },
    }),
  )

  builder.prismaObjectField('SmartGroup', 'gracePeriods', (t) =>
    t.field({
      type: GraceConnection,
      description: 'Those of its members, oldest account first. For its auditors.',
      authScopes: canAuditSmartGroup,
      args: pageArgs(t.arg),
      resolve: ({ groupId }, args, context, info) => {
        const { gracePeriod } = context.app.db.prisma
        return paginate(args, context, {
          keyType: z.tuple([z.int32(), z.int32()]),
          key: ({ userId, filterId }: GracePeriod): [number, number] => [userId, filterId],
          fetch: (window) =>
            gracePeriod.findMany({
              ...includedInPage(context, info),
              ...toPageQuery(window, { userId: 'asc', filterId: 'asc' }, { groupId }),
            }),
          count: () => gracePeriod.count({ where: { groupId } }),
        })
      },
    }),
  )
}
