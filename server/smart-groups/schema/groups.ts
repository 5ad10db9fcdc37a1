import { mapValues } from 'es-toolkit'
import { canSeeGroupDetails, visibleGroups } from '../../groups/visibility.ts'
import { declareNode } from '../../nodes/declare.ts'
import { isWithinGroupLimit } from '../../platform/access/actor.ts'
import type { Group, SmartGroup } from '../../platform/database/generated/client.ts'
import { whereIdOrName, whereNameContains } from '../../platform/database/search.ts'
import { notFound } from '../../platform/errors.ts'
import { requirePermissionInGroup, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { paginateUsers, userPageArgs } from '../../platform/graphql/user-pages.ts'
import { rowId } from '../../platform/validation.ts'
import type { SmartGroupSwitches } from '../engine/rules.ts'
import { createSmartGroup, deleteSmartGroup, updateSmartGroup } from '../manage/smart-groups.ts'
import { canAuditGroup, canSeeRequirements } from '../visibility.ts'

const SWITCH_DESCRIPTIONS: Record<keyof SmartGroupSwitches, string> = {
  isAuto: 'Whoever passes is added. Otherwise users join by request. Off by default.',
  isEnabled: 'While off, the filters neither add nor remove anyone. On by default.',
  requiresMain: 'Members need a main character. On by default, if Muster knows any character.',
  checkOnlyOnJoin: 'Members are never checked again. Off by default.',
  allowGrace: "A member who fails a filter may stay for that filter's `graceDays`. Off by default.",
  ignoreMissingFilters: 'Filters that are unavailable do not keep new members out. Off by default.',
  notifyOnAdd: 'Users are told when they are added automatically. Off by default.',
  notifyOnGrace: 'Members are told when a grace period starts. On by default.',
  notifyOnRemove: 'Members are told when they are removed automatically. On by default.',
}

export const smartGroupInputFields = (t: InputBuilder) => ({
  filterIds: t.idList({ description: 'The whole list of filters, all of which must pass.' }),
  ...mapValues(SWITCH_DESCRIPTIONS, (description) => t.boolean({ description })),
})

/** Loads a smart group's group, which decides who may see the smart group. */
export const loadUnderlyingGroup = async (
  { groupId }: Pick<SmartGroup, 'groupId'>,
  context: Context,
): Promise<Group> =>
  (await context.batcher.gather(context.app.db.prisma.group.findUnique({ where: { id: groupId } }))) ??
  notFound('group')

export const canAuditSmartGroup = async (
  smartGroup: Pick<SmartGroup, 'groupId'>,
  _args: unknown,
  context: Context,
): Promise<boolean> => canAuditGroup(context.actor, await loadUnderlyingGroup(smartGroup, context))

export function smartGroupSchema(builder: Builder): void {
  builder.prismaObject('SmartGroup', {
    description: 'A group whose members must pass filters. It has the id and the name of its group.',
    authScopes: ({ groupId }, { actor }) => isWithinGroupLimit(actor, groupId),
    fields: (t) => ({
      id: t.exposeID('groupId', { authScopes: LOGGED_IN }),
      name: t.string({
        authScopes: LOGGED_IN,
        select: { group: true },
        resolve: ({ group }) => group.name,
      }),
      group: t.relation('group', {
        description: 'Its flags, leaders and permissions.',
        authScopes: LOGGED_IN,
      }),
      ...mapValues(SWITCH_DESCRIPTIONS, (description, name) =>
        t.exposeBoolean(name, { description, authScopes: LOGGED_IN }),
      ),
      filters: t.field({
        type: ['Filter'],
        description:
          "All must pass. With none, the group is left alone. An internal group's are for its auditors.",
        authScopes: async (smartGroup, _args, context) =>
          canSeeRequirements(context.actor, await loadUnderlyingGroup(smartGroup, context)),
        select: { filters: { select: { filter: true }, orderBy: { position: 'asc' } } },
        resolve: ({ filters }) => filters.map(({ filter }) => filter),
      }),
      members: t.field({
        type: 'UserConnection',
        description: 'Its members, oldest account first.',
        authScopes: async (smartGroup, args, context) =>
          canSeeGroupDetails(await loadUnderlyingGroup(smartGroup, context), args, context),
        args: userPageArgs(t.arg),
        resolve: ({ groupId }, args, context, info) =>
          paginateUsers([{ memberships: { some: { groupId } } }], args, context, info),
      }),
    }),
  })

  declareNode(builder, 'SmartGroup', { lookUpWith: 'smartGroup' })

  builder.prismaObjectField('Group', 'smartGroup', (t) =>
    t.relation('smartGroup', {
      nullable: true,
      description: 'Null for an ordinary group.',
      authScopes: LOGGED_IN,
    }),
  )

  builder.queryFields((t) => ({
    smartGroups: t.prismaField({
      type: ['SmartGroup'],
      description: 'The smart groups among `groups`, by name.',
      authScopes: LOGGED_IN,
      args: { search: t.arg.string({ description: 'Part of a name.' }) },
      resolve: async (query, _root, { search }, { app, actor, batcher }) =>
        batcher.gather(
          app.db.prisma.smartGroup.findMany({
            ...query,
            where: {
              group: {
                AND: [
                  await batcher.gather(whereNameContains(app.db, 'groups', search)),
                  visibleGroups(actor, 'list'),
                ],
              },
            },
            orderBy: { group: { name: 'asc' } },
          }),
        ),
    }),
    smartGroup: t.prismaField({
      type: 'SmartGroup',
      nullable: true,
      description: 'One smart group, by id or by name. Null if there is none that the caller may know of.',
      authScopes: LOGGED_IN,
      args: { id: t.arg.id(), name: t.arg.string() },
      resolve: async (query, _root, args, { app, actor, batcher }) =>
        batcher.gather(
          app.db.prisma.smartGroup.findFirst({
            ...query,
            where: {
              group: {
                AND: [
                  await batcher.gather(whereIdOrName(app.db, 'groups', args)),
                  visibleGroups(actor, 'look-up'),
                ],
              },
            },
          }),
        ),
    }),
  }))
}

export function smartGroupMutations(builder: Builder): void {
  const authScopes = requirePermissionInGroup('id', 'smart_groups.manage')

  mutation(builder, 'createSmartGroup', {
    description: 'Makes an existing group smart, or a new group, which is hidden if it is an auto group.',
    authScopes: requirePermissionInGroup('groupId', 'smart_groups.manage'),
    input: (t) => ({
      groupId: t.id({ description: 'The existing group.' }),
      name: t.string({ description: 'The name of the new group.' }),
      ...smartGroupInputFields(t),
    }),
    forecast: true,
    returns: ['smartGroup', 'SmartGroup'],
    run: (input, { app, actor }) => createSmartGroup(app, actor, input),
  })

  mutation(builder, 'updateSmartGroup', {
    description:
      'Changes the given fields of a smart group. `updateGroup` changes its name, flags and leaders.',
    authScopes,
    input: (t) => ({ id: t.id({ required: true }), ...smartGroupInputFields(t) }),
    forecast: true,
    returns: ['smartGroup', 'SmartGroup'],
    run: (input, { app, actor }) => updateSmartGroup(app, actor, rowId(input.id), input),
  })

  mutation(builder, 'deleteSmartGroup', {
    description:
      'Makes it an ordinary group that keeps its members and is not open. `deleteGroup` deletes it all.',
    authScopes,
    input: (t) => ({ id: t.id({ required: true }) }),
    forecast: true,
    returns: ['deletedId', 'ID'],
    run: ({ id }, { app, actor }) => deleteSmartGroup(app, actor, rowId(id)),
  })
}
