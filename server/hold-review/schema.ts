import type { HeldRemoval, Hold } from '../platform/database/generated/client.ts'
import { FOLLOWS_PARENT, LOGGED_IN } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { mutation } from '../platform/graphql/mutation.ts'
import {
  connectionType,
  includedInPage,
  NUMBER_KEY,
  pageArgs,
  paginate,
} from '../platform/graphql/pagination.ts'
import { rowId } from '../platform/validation.ts'
import { approveHold, rejectHold, visibleHolds } from './approve-or-reject.ts'

export function holdSchema(builder: Builder): void {
  const HoldStatus = builder.enumType('HoldStatus', {
    description: 'Where a hold stands.',
    values: {
      OPEN: { value: 'open', description: 'It waits for a decision, and further removals join it.' },
      APPROVED: { value: 'approved' },
      REJECTED: { value: 'rejected', description: 'Its users stay. It can still be approved.' },
      LAPSED: { value: 'lapsed', description: 'All its users passed again, or left.' },
    } as const,
  })

  const Removal = builder.prismaObject('HeldRemoval', {
    ...FOLLOWS_PARENT,
    description: 'A user whom the brake has kept in.',
    fields: (t) => ({
      user: t.relation('user'),
      reason: t.exposeString('reason', { description: 'Why they would be removed.' }),
    }),
  })
  const RemovalConnection = connectionType(builder, 'HeldRemoval', Removal)

  const HoldType = builder.prismaObject('Hold', {
    ...FOLLOWS_PARENT,
    description: 'Automatic removals from a smart group or a state that were too many to make unasked.',
    fields: (t) => ({
      id: t.exposeID('id'),
      status: t.expose('status', { type: HoldStatus }),
      smartGroup: t.relation('smartGroup', { nullable: true, description: 'Null if it is about a state.' }),
      state: t.relation('state', { nullable: true, description: 'Null if it is about a group.' }),
      memberCount: t.exposeInt('memberCount', {
        description: 'The members that there were, before the removals of the hour in which it opened.',
      }),
      removed: t.exposeInt('removed', { description: 'How many its approval has removed.' }),
      openedAt: t.expose('openedAt', { type: 'DateTime' }),
      closedAt: t.expose('closedAt', { type: 'DateTime', nullable: true }),
      decidedBy: t.exposeString('decidedBy', { nullable: true, description: 'Their name at the time.' }),
      removals: t.field({
        type: RemovalConnection,
        description: 'Those who have neither left nor passed again, oldest account first.',
        args: pageArgs(t.arg),
        resolve: ({ id: holdId }, args, context, info) => {
          const { heldRemoval } = context.app.db.prisma
          return paginate(args, context, {
            keyType: NUMBER_KEY,
            key: ({ userId }: HeldRemoval) => userId,
            fetch: (after, take) =>
              heldRemoval.findMany({
                ...includedInPage(context, info),
                where: { holdId, userId: { gt: after } },
                orderBy: { userId: 'asc' },
                take,
              }),
            count: () => heldRemoval.count({ where: { holdId } }),
          })
        },
      }),
    }),
  })

  const HoldConnection = connectionType(builder, 'Hold', HoldType)
  builder.queryField('holds', (t) =>
    t.field({
      type: HoldConnection,
      description:
        'The holds of the groups that the caller leads or administers, and of states. Newest first.',
      authScopes: LOGGED_IN,
      args: { ...pageArgs(t.arg), status: t.arg({ type: HoldStatus }) },
      resolve: (_root, args, context, info) => {
        const { hold } = context.app.db.prisma
        const where = { ...visibleHolds(context.actor), status: args.status ?? undefined }
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ id }: Hold) => id,
          fetch: (after, take) =>
            hold.findMany({
              ...includedInPage(context, info),
              where: { ...where, id: { lt: after } },
              orderBy: { id: 'desc' },
              take,
            }),
          count: () => hold.count({ where }),
        })
      },
    }),
  )

  builder.queryField('hold', (t) =>
    t.prismaField({
      type: HoldType,
      nullable: true,
      description: 'One of `holds`. Null if there is none that the caller may know of.',
      authScopes: LOGGED_IN,
      args: { id: t.arg.id({ required: true }) },
      resolve: (query, _root, { id }, { app, actor }) =>
        app.db.prisma.hold.findFirst({ ...query, where: { ...visibleHolds(actor), id: rowId(id) } }),
    }),
  )

  mutation(builder, 'approveHold', {
    description: 'Evaluates the held users again, and removes those who still fail.',
    authScopes: LOGGED_IN,
    input: (t) => ({ id: t.id({ required: true }) }),
    returns: ['hold', HoldType],
    run: ({ id }, { app, actor }) => approveHold(app, actor, rowId(id)),
  })

  mutation(builder, 'rejectHold', {
    description: 'Keeps the held users in. What they fail now is overlooked until they have passed it again.',
    authScopes: LOGGED_IN,
    input: (t) => ({ id: t.id({ required: true }) }),
    returns: ['hold', HoldType],
    run: ({ id }, { app, actor }) => rejectHold(app, actor, rowId(id)),
  })
}
