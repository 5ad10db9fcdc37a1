import { loadGroup } from '../../groups/loaders.ts'
import { canSeeGroupDetails } from '../../groups/visibility.ts'
import { canSeeUserStatus } from '../../permissions/visibility.ts'
import { can } from '../../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../../platform/access/permissions.ts'
import { notFound } from '../../platform/errors.ts'
import { FOLLOWS_PARENT, LOGGED_IN, requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../../platform/graphql/context.ts'
import { rowId } from '../../platform/validation.ts'
import { filterResultType } from '../../smart-groups/schema/filter-result.ts'
import type { UserAndGroupIds } from '../eligibility.ts'
import {
  loadOwnStandings,
  loadUserStandings,
  type GroupStanding,
  type UserStanding,
} from '../membership-standing.ts'
import { requestType } from './requests.ts'

const groupStandingLoader: BatchLoader<number, GroupStanding | undefined> = async (
  groupIds,
  { app, actor },
) => {
  const found = await loadOwnStandings(app, actor, groupIds)
  return groupIds.map((id) => found.get(id))
}

/** Events and history can lead to a group that has been deleted. */
const DELETED_GROUP_STANDING: GroupStanding = {
  isMember: false,
  canRequest: false,
  obstacles: [{ code: 'not_found', message: 'The group was deleted.' }],
  requirements: undefined,
  request: undefined,
}

export function groupStandingSchema(builder: Builder): void {
  const StandingType = builder.objectRef<GroupStanding>('GroupStanding').implement({
    ...FOLLOWS_PARENT,
    description: 'How the caller stands with a group.',
    fields: (t) => ({
      isMember: t.exposeBoolean('isMember'),
      canJoin: t.boolean({
        description: 'Whether `joinGroup` would be accepted now.',
        resolve: ({ isMember, canRequest }) => canRequest && !isMember,
      }),
      canLeave: t.boolean({
        description: 'Whether `leaveGroup` would be accepted now.',
        resolve: ({ isMember, canRequest }) => canRequest && isMember,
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
      type: StandingType,
      description:
        'How the caller stands with it. Batched: each filter runs once for a whole list of groups.',
      authScopes: requirePermission('account.read'),
      resolve: async ({ id }, _args, context) =>
        (await load(context, groupStandingLoader, id)) ?? DELETED_GROUP_STANDING,
    }),
  )
}

const userStandingLoader: BatchLoader<UserAndGroupIds, UserStanding | undefined> = (pairs, { app, actor }) =>
  loadUserStandings(app, actor, pairs)

export function userStandingSchema(builder: Builder): void {
  const StandingType = builder.objectRef<UserStanding>('UserStanding').implement({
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
      type: StandingType,
      nullable: true,
      description: "For those who see the group's members. Null if there is no such group. Batched.",
      args: { groupId: t.arg.id({ required: true }) },
      async authScopes(user, args, context) {
        if (can(context.actor, ...SEE_COMMUNITY)) return true
        const group = await loadGroup(context.app, rowId(args.groupId))
        return (
          group !== undefined &&
          canSeeGroupDetails(group, args, context) &&
          canSeeUserStatus(user, args, context)
        )
      },
      resolve: ({ id }, { groupId }, context) =>
        load(context, userStandingLoader, { userId: id, groupId: rowId(groupId) }),
    }),
  )

  builder.objectField(requestType(builder), 'standing', (t) =>
    t.field({
      type: StandingType,
      description: 'How its user stands with its group. Batched.',
      authScopes: LOGGED_IN,
      resolve: async ({ userId, groupId }, _args, context) =>
        (await load(context, userStandingLoader, { userId, groupId })) ?? notFound('request'),
    }),
  )
}
