import { notFound } from '../../platform/errors.ts'
import { FOLLOWS_PARENT, requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../../platform/graphql/context.ts'
import { filterResultType } from '../../smart-groups/schema/filter-result.ts'
import { standingsOf, type Standing } from '../standing.ts'
import { requestType } from './requests.ts'

const standings: BatchLoader<number, Standing | undefined> = async (groupIds, { app, actor }) => {
  const found = await standingsOf(app, actor, groupIds)
  return groupIds.map((id) => found.get(id))
}

export function standingSchema(builder: Builder) {
  const GroupStanding = builder.objectRef<Standing>('GroupStanding').implement({
    ...FOLLOWS_PARENT,
    description: 'How the caller stands with a group.',
    fields: (t) => ({
      isMember: t.exposeBoolean('isMember'),
      canJoin: t.boolean({
        description: 'Whether `joinGroup` would be accepted now.',
        resolve: ({ isMember, canAsk }) => canAsk && !isMember,
      }),
      canLeave: t.boolean({
        description: 'Whether `leaveGroup` would be accepted now.',
        resolve: ({ isMember, canAsk }) => canAsk && isMember,
      }),
      obstacles: t.expose('obstacles', {
        type: ['UserError'],
        description: 'What keeps a member from leaving, or anyone else from joining.',
      }),
      requirements: t.expose('requirements', {
        type: [filterResultType(builder)],
        nullable: true,
        description: 'One for each filter in force. Null for an internal group, except to its auditors.',
      }),
      request: t.expose('request', {
        type: requestType(builder),
        nullable: true,
        description: 'Their waiting request.',
      }),
    }),
  })

  builder.prismaObjectField('Group', 'myStanding', (t) =>
    t.field({
      type: GroupStanding,
      description:
        'How the caller stands with it. Batched: each filter runs once for a whole list of groups.',
      authScopes: requirePermission('account.read'),
      resolve: async ({ id }, _args, context) => (await load(context, standings, id)) ?? notFound('group'),
    }),
  )
}
