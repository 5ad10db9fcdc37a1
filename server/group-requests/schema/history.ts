import { z } from 'zod'
import type { MembershipChange } from '../../platform/database/generated/client.ts'
import { FOLLOWS_PARENT, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { connectionType, NUMBER_KEY, pageArgs, paginate } from '../../platform/graphql/pagination.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { rowId } from '../../platform/validation.ts'
import { filterResultType } from '../../smart-groups/schema/filter-result.ts'
import { seesResults, visibleHistory } from '../visibility.ts'
import { groupOfMove, moveFields } from './moves.ts'

const storedResults = z.array(
  z.object({
    filterId: z.string(),
    filterName: z.string(),
    outcome: z.enum(['PASS', 'FAIL', 'UNKNOWN']),
    message: z.string(),
  }),
)

export function historySchema(builder: Builder): void {
  const Entry = builder.objectRef<MembershipChange>('MembershipChange').implement({
    ...FOLLOWS_PARENT,
    description: 'A user joined or left a group. The record outlives both.',
    fields: (t) => ({
      id: t.exposeID('id'),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      user: t.field({
        type: 'User',
        description: 'As they are now. Of a deleted user only the id is left.',
        resolve: ({ userId }, _args, context) => loadUserOrPlaceholder(context.app, userId),
      }),
      ...moveFields(t, (entry) => entry),
      filterResults: t.field({
        type: [filterResultType(builder)],
        nullable: true,
        description: 'What the filters said at that moment. Null if the caller may not see it.',
        resolve: async (entry, _args, context) =>
          seesResults(context.actor, await groupOfMove(entry, context), entry.userId)
            ? storedResults.parse(entry.filterResults)
            : null,
      }),
    }),
  })

  const EntryConnection = connectionType(builder, 'MembershipChange', Entry)
  builder.queryField('membershipChanges', (t) =>
    t.field({
      type: EntryConnection,
      description:
        'The history, newest first. Callers see their own moves, and those in groups they lead or manage.',
      authScopes: LOGGED_IN,
      args: {
        ...pageArgs(t.arg),
        userId: t.arg.id({ description: 'Only this user, who may have been deleted.' }),
        groupId: t.arg.id({ description: 'Only this group, which may have been deleted.' }),
      },
      resolve: async (_root, { userId, groupId, ...args }, context) => {
        const { db } = context.app
        const AND = [
          await visibleHistory(db, context.actor),
          userId == null ? {} : { userId: rowId(userId) },
          groupId == null ? {} : { groupId: rowId(groupId) },
        ]
        const { membershipChange } = db.prisma
        return paginate(args, context, {
          keyType: NUMBER_KEY,
          key: ({ id }: MembershipChange) => id,
          fetch: (after, take) =>
            membershipChange.findMany({ where: { AND, id: { lt: after } }, orderBy: { id: 'desc' }, take }),
          count: () => membershipChange.count({ where: { AND } }),
        })
      },
    }),
  )
}
