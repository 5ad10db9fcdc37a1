import { declareNode } from '../nodes/declare.ts'
import { ledOrManagedGroups, canSeePrivateData } from '../permissions/visibility.ts'
import { isWithinGroupLimit } from '../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { whereIdOrName, whereNameContains } from '../platform/database/search.ts'
import {
  FOLLOWS_PARENT,
  requirePermission,
  requirePermissionInGroup,
  LOGGED_IN,
} from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { mutation, type InputBuilder } from '../platform/graphql/mutation.ts'
import {
  connectionType,
  includedInPage,
  pageArgs,
  paginate,
  TEXT_KEY,
} from '../platform/graphql/pagination.ts'
import { paginateUsers, userPageArgs } from '../platform/graphql/user-pages.ts'
import { toPageQuery } from '../platform/page-window.ts'
import { compareNames } from '../platform/text.ts'
import { rowId } from '../platform/validation.ts'
import { createGroup, deleteGroup, releaseGroupName, reserveGroupName, updateGroup } from './manage.ts'
import { canSeeGroupDetails, visibleGroups } from './visibility.ts'

const FLAG_DESCRIPTIONS = {
  isInternal: 'Nobody can ask to join or leave. A new group is internal unless you say otherwise.',
  isHidden: 'Not listed, but open to requests from those who know of it.',
  isOpen: 'Requests need no approval.',
  isPublic: 'Asking to join needs no permission.',
  isRestricted: 'Only superusers may change the group.',
}

const groupInputFields = (t: InputBuilder) => ({
  description: t.string(),
  isInternal: t.boolean({ description: FLAG_DESCRIPTIONS.isInternal }),
  isHidden: t.boolean({ description: FLAG_DESCRIPTIONS.isHidden }),
  isOpen: t.boolean({ description: FLAG_DESCRIPTIONS.isOpen }),
  isPublic: t.boolean({ description: FLAG_DESCRIPTIONS.isPublic }),
  isRestricted: t.boolean({ description: FLAG_DESCRIPTIONS.isRestricted }),
  stateIds: t.idList({
    description:
      'Limits the group to these states, and removes members of others as far as the brake allows.',
  }),
  leaderIds: t.idList({ description: 'The users who lead the group.' }),
  leaderGroupIds: t.idList({ description: 'The groups whose members lead the group.' }),
})

export function groupSchema(builder: Builder): void {
  builder.prismaObject('Group', {
    description: 'A set of users, who hold its permissions.',
    // Whichever path leads to a group, a token that is limited to others reads nothing of it.
    authScopes: ({ id }, { actor }) => isWithinGroupLimit(actor, id),
    fields: (t) => {
      const flag = (name: keyof typeof FLAG_DESCRIPTIONS) =>
        t.exposeBoolean(name, { description: FLAG_DESCRIPTIONS[name], authScopes: LOGGED_IN })
      return {
        id: t.exposeID('id', { authScopes: LOGGED_IN }),
        name: t.exposeString('name', { description: 'Unique, whatever the case.', authScopes: LOGGED_IN }),
        description: t.exposeString('description', { description: 'What it is for.', authScopes: LOGGED_IN }),
        isInternal: flag('isInternal'),
        isHidden: flag('isHidden'),
        isOpen: flag('isOpen'),
        isPublic: flag('isPublic'),
        isRestricted: flag('isRestricted'),
        permissions: t.exposeStringList('permissions', {
          description: 'What members hold.',
          authScopes: canSeeGroupDetails,
        }),
        states: t.field({
          type: ['State'],
          description: 'The states that it is limited to. Empty if it is open to all.',
          authScopes: LOGGED_IN,
          select: (_args, _context, nested) => ({
            states: { select: { state: nested(true) }, orderBy: { state: { priority: 'desc' } } },
          }),
          resolve: ({ states }) => states.map(({ state }) => state),
        }),
        leaders: t.field({
          type: ['User'],
          description: 'Users who lead it, beside the members of `leaderGroups`.',
          authScopes: canSeeGroupDetails,
          select: (_args, _context, nested) => ({
            leaders: { select: { user: nested(true) }, orderBy: { userId: 'asc' } },
          }),
          resolve: ({ leaders }) => leaders.map(({ user }) => user),
        }),
        leaderGroups: t.field({
          type: ['Group'],
          description: 'Groups whose members lead it, without those that the caller may not know of.',
          authScopes: canSeeGroupDetails,
          select: (_args, { actor }, nested) => ({
            leaderGroups: {
              where: { leaderGroup: visibleGroups(actor, 'look-up') },
              select: { leaderGroup: nested(true) },
              orderBy: { leaderGroup: { name: 'asc' } },
            },
          }),
          resolve: ({ leaderGroups }) => leaderGroups.map(({ leaderGroup }) => leaderGroup),
        }),
        members: t.field({
          type: 'UserConnection',
          description: 'Its members, oldest account first.',
          authScopes: canSeeGroupDetails,
          args: userPageArgs(t.arg),
          resolve: ({ id }, args, context, info) =>
            paginateUsers([{ memberships: { some: { groupId: id } } }], args, context, info),
        }),
      }
    },
  })

  declareNode(builder, 'Group', { lookUpWith: 'group' })

  builder.prismaObjectField('User', 'groups', (t) =>
    t.field({
      type: ['Group'],
      description: 'The groups that the user is in, by name.',
      authScopes: canSeePrivateData,
      select: (_args, _context, nested) => ({
        memberships: { select: { group: nested(true) }, orderBy: { group: { name: 'asc' } } },
      }),
      resolve: ({ memberships }) => memberships.map(({ group }) => group),
    }),
  )

  const ReservedGroupName = builder.prismaObject('ReservedGroupName', {
    ...FOLLOWS_PARENT,
    description: 'A name that no group may take.',
    fields: (t) => ({
      name: t.exposeString('name'),
      reason: t.exposeString('reason'),
      createdBy: t.exposeString('createdBy', { description: 'A username.' }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
    }),
  })

  const GroupConnection = connectionType(builder, 'Group', 'Group')
  builder.queryFields((t) => ({
    groups: t.field({
      type: GroupConnection,
      description: 'Groups by name. A member sees those on offer, their own and those that they lead.',
      authScopes: LOGGED_IN,
      args: {
        ...pageArgs(t.arg),
        search: t.arg.string({ description: 'Part of a name.' }),
        overseenOnly: t.arg.boolean({ description: 'Only those whose members the caller leads or manages.' }),
      },
      resolve: async (_root, args, context, info) => {
        const { db } = context.app
        const { group } = db.prisma
        const { actor } = context
        const listed = args.overseenOnly ? ledOrManagedGroups(actor) : visibleGroups(actor, 'list')
        const AND = [listed, await context.batcher.gather(whereNameContains(db, 'groups', args.search))]
        return paginate(args, context, {
          keyType: TEXT_KEY,
          key: ({ name }: Group) => name,
          fetch: (window) =>
            group.findMany({
              ...includedInPage(context, info),
              ...toPageQuery(window, { name: 'asc' }, { AND }),
            }),
          count: () => group.count({ where: { AND } }),
        })
      },
    }),
    group: t.prismaField({
      type: 'Group',
      nullable: true,
      description: 'One group, by id or by name. Null if there is none that the caller may know of.',
      authScopes: LOGGED_IN,
      args: { id: t.arg.id(), name: t.arg.string() },
      resolve: async (query, _root, args, { app, actor, batcher }) =>
        batcher.gather(
          app.db.prisma.group.findFirst({
            ...query,
            where: {
              AND: [
                await batcher.gather(whereIdOrName(app.db, 'groups', args)),
                visibleGroups(actor, 'look-up'),
              ],
            },
          }),
        ),
    }),
    reservedGroupNames: t.field({
      type: [ReservedGroupName],
      description: 'The names that no group may take.',
      authScopes: requirePermission(...SEE_COMMUNITY),
      resolve: async (_root, _args, { app }) =>
        (await app.db.prisma.reservedGroupName.findMany()).toSorted((a, b) => compareNames(a.name, b.name)),
    }),
  }))

  const authScopes = requirePermission('groups.manage')

  mutation(builder, 'createGroup', {
    description: 'Makes an empty group.',
    authScopes,
    input: (t) => ({ name: t.string({ required: true }), ...groupInputFields(t) }),
    returns: ['group', 'Group'],
    run: (input, { app, actor }) => createGroup(app, actor, input),
  })

  mutation(builder, 'updateGroup', {
    description: 'Changes the given fields of a group, smart or not.',
    authScopes: requirePermissionInGroup('id', 'groups.manage'),
    input: (t) => ({ id: t.id({ required: true }), name: t.string(), ...groupInputFields(t) }),
    forecast: true,
    returns: ['group', 'Group'],
    run: (input, { app, actor }) => updateGroup(app, actor, rowId(input.id), input),
  })

  mutation(builder, 'deleteGroup', {
    description: 'Removes every member and deletes the group. Refused while a filter refers to it.',
    authScopes: requirePermissionInGroup('id', 'groups.manage'),
    input: (t) => ({ id: t.id({ required: true }) }),
    forecast: true,
    returns: ['deletedId', 'ID'],
    run: ({ id }, { app, actor }) => deleteGroup(app, actor, rowId(id)),
  })

  mutation(builder, 'reserveGroupName', {
    description: 'Keeps a name from being used for a group.',
    authScopes,
    input: (t) => ({ name: t.string({ required: true }), reason: t.string({ required: true }) }),
    returns: ['reservedGroupName', ReservedGroupName],
    run: (input, { app, actor }) => reserveGroupName(app, actor, input),
  })

  mutation(builder, 'releaseGroupName', {
    description: 'Lets groups take a reserved name again.',
    authScopes,
    input: (t) => ({ name: t.string({ required: true }) }),
    run: ({ name }, { app, actor }) => releaseGroupName(app, actor, name),
  })
}
