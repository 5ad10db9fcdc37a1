import { seesInside } from '../../groups/visibility.ts'
import { seesStanding } from '../../permissions/visibility.ts'
import { can } from '../../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../../platform/access/permissions.ts'
import { notFound } from '../../platform/errors.ts'
import { FOLLOWS_PARENT, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../../platform/graphql/context.ts'
import { rowId } from '../../platform/validation.ts'
import { filterResultType } from '../../smart-groups/schema/filter-result.ts'
import { userStandings, type Seat, type UserStanding } from '../user-standing.ts'
import { groupById } from './moves.ts'
import { requestType } from './requests.ts'

const standings: BatchLoader<Seat, UserStanding | undefined> = (seats, { app, actor }) =>
  userStandings(app, actor, seats)

export function userStandingSchema(builder: Builder) {
  const Standing = builder.objectRef<UserStanding>('UserStanding').implement({
    ...FOLLOWS_PARENT,
    description: 'Why a user is in a group, or is not.',
    fields: (t) => ({
      isMember: t.exposeBoolean('isMember'),
      request: t.expose('request', {
        type: requestType(builder),
        nullable: true,
        description: 'Their waiting request.',
      }),
      obstacles: t.expose('obstacles', {
        type: ['UserError'],
        description: 'What keeps them from being added. Filters count only if `requirements` is not null.',
      }),
      requirements: t.expose('requirements', {
        type: [filterResultType(builder)],
        nullable: true,
        description: 'One for each filter in force. Null if the caller may not audit them in this group.',
      }),
      gracePeriods: t.prismaField({
        type: ['GracePeriod'],
        nullable: true,
        description: 'Soonest first. Null when `requirements` is.',
        resolve: (_query, { gracePeriods }) => gracePeriods,
      }),
    }),
  })

  builder.prismaObjectField('User', 'standingIn', (t) =>
    t.field({
      type: Standing,
      nullable: true,
      description: "For those who see the group's members. Null if there is no such group. Batched.",
      args: { groupId: t.arg.id({ required: true }) },
      async authScopes(user, args, context) {
        if (can(context.actor, ...SEE_COMMUNITY)) return true
        const group = await groupById(context.app, rowId(args.groupId))
        return group !== undefined && seesInside(group, args, context) && seesStanding(user, args, context)
      },
      resolve: ({ id }, { groupId }, context) =>
        load(context, standings, { userId: id, groupId: rowId(groupId) }),
    }),
  )

  builder.objectField(requestType(builder), 'standing', (t) =>
    t.field({
      type: Standing,
      description: 'How its user stands with its group. Batched.',
      authScopes: LOGGED_IN,
      resolve: async ({ userId, groupId }, _args, context) =>
        (await load(context, standings, { userId, groupId })) ?? notFound('request'),
    }),
  )
}
