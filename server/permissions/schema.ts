import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import type { Group, State } from '../platform/database/generated/client.ts'
import { FOLLOWS_PARENT, requirePermission } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../platform/graphql/context.ts'
import { mutation, type InputBuilder } from '../platform/graphql/mutation.ts'
import { connectionType, pageArgs, paginate, TEXT_KEY } from '../platform/graphql/pagination.ts'
import { paginateUsers } from '../platform/graphql/user-pages.ts'
import { takeWindow } from '../platform/page-window.ts'
import { nameKey } from '../platform/text.ts'
import { rowId } from '../platform/validation.ts'
import { listPermissions, type PermissionInfo } from './catalogue.ts'
import { loadEffectivePermissions } from './effective-permissions.ts'
import { setGroupPermissions, setStatePermissions, setUserPermissions } from './grants.ts'
import { permissionHolders } from './holders.ts'
import { canSeePrivateData } from './visibility.ts'

const effectivePermissionsByUser: BatchLoader<number, string[]> = async (userIds, { app }) => {
  const usersById = await loadEffectivePermissions(app.db, userIds)
  const hasSuperuser = usersById.values().some(({ isSuperuser }) => isSuperuser)
  const all = hasSuperuser ? (await listPermissions(app)).map(({ name }) => name) : []
  return userIds.map((id) => {
    const user = usersById.get(id)
    if (!user?.isActive) return []
    return user.isSuperuser ? all : [...new Set(user.permissions)].toSorted()
  })
}

const SEE_GRANTS = requirePermission('users.view', 'users.manage', 'permissions.grant')

const hasAnyPermission = (names: readonly string[]) => ({ permissions: { hasSome: [...names] } })

const groupByPermission = <Grantee extends { permissions: string[] }>(
  names: readonly string[],
  grantees: Grantee[],
) => names.map((name) => grantees.filter(({ permissions }) => permissions.includes(name)))

const statesByPermission: BatchLoader<string, State[]> = async (names, { app }) =>
  groupByPermission(
    names,
    await app.db.prisma.state.findMany({ where: hasAnyPermission(names), orderBy: { priority: 'desc' } }),
  )

const groupsByPermission: BatchLoader<string, Group[]> = async (names, { app }) =>
  groupByPermission(
    names,
    await app.db.prisma.group.findMany({ where: hasAnyPermission(names), orderBy: { name: 'asc' } }),
  )

const permissionListInput = (t: InputBuilder) =>
  t.stringList({
    required: true,
    description: 'The whole list. You must hold each one that you add or remove.',
  })

export function permissionSchema(builder: Builder): void {
  const Permission = builder.objectRef<PermissionInfo>('Permission').implement({
    ...FOLLOWS_PARENT,
    description: 'A right that users, groups and states can hold.',
    fields: (t) => ({
      name: t.exposeString('name', { description: 'Such as `users.view`.' }),
      description: t.exposeString('description', { description: 'What it allows.' }),
      states: t.field({
        type: ['State'],
        description: 'The states that it is granted to, highest priority first.',
        resolve: ({ name }, _args, context) => load(context, statesByPermission, name),
      }),
      groups: t.field({
        type: ['Group'],
        description: 'The groups that it is granted to, by name.',
        resolve: ({ name }, _args, context) => load(context, groupsByPermission, name),
      }),
      users: t.field({
        type: 'UserConnection',
        description: 'The users that it is granted to directly, active or not.',
        authScopes: SEE_GRANTS,
        args: pageArgs(t.arg),
        resolve: ({ name }, args, context, info) =>
          paginateUsers([{ permissions: { has: name } }], args, context, info),
      }),
      holders: t.field({
        type: 'UserConnection',
        description: 'The active users who hold it, by any path.',
        authScopes: SEE_GRANTS,
        args: pageArgs(t.arg),
        resolve: ({ name }, args, context, info) =>
          paginateUsers([permissionHolders(name)], args, context, info),
      }),
    }),
  })

  const PermissionConnection = connectionType(builder, 'Permission', Permission)
  builder.queryField('permissions', (t) =>
    t.field({
      type: PermissionConnection,
      description: 'The permissions that can be granted, by name.',
      authScopes: requirePermission(...SEE_COMMUNITY),
      args: { ...pageArgs(t.arg), search: t.arg.string({ description: 'Part of a name or description.' }) },
      resolve: async (_root, args, context) => {
        const matches = (await listPermissions(context.app)).filter(({ name, description }) =>
          nameKey(`${name} ${description}`).includes(nameKey(args.search ?? '')),
        )
        return paginate(args, context, {
          keyType: TEXT_KEY,
          key: ({ name }: PermissionInfo) => name,
          fetch: async (window) => takeWindow(matches, window, ({ name }) => name),
          count: async () => matches.length,
        })
      },
    }),
  )

  builder.prismaObjectFields('User', (t) => ({
    permissions: t.stringList({
      description:
        "In effect: the user's own, their groups' and their state's. All for a superuser, none while inactive.",
      authScopes: canSeePrivateData,
      resolve: ({ id }, _args, context) => load(context, effectivePermissionsByUser, id),
    }),
    ownPermissions: t.exposeStringList('permissions', {
      description: 'Those granted to the user directly.',
      authScopes: (user, args, context) =>
        canSeePrivateData(user, args, context) || requirePermission('permissions.grant'),
    }),
  }))

  const authScopes = requirePermission('permissions.grant')

  mutation(builder, 'setUserPermissions', {
    description: 'Replaces the permissions granted to a user directly.',
    authScopes,
    input: (t) => ({ userId: t.id({ required: true }), permissions: permissionListInput(t) }),
    forecast: true,
    returns: ['user', 'User'],
    run: (input, { app, actor }) => setUserPermissions(app, actor, rowId(input.userId), input.permissions),
  })

  mutation(builder, 'setGroupPermissions', {
    description:
      "Replaces the permissions that a group's members hold. The brake may hold new admin permissions.",
    authScopes,
    input: (t) => ({ groupId: t.id({ required: true }), permissions: permissionListInput(t) }),
    forecast: true,
    returns: ['group', 'Group'],
    run: (input, { app, actor }) => setGroupPermissions(app, actor, rowId(input.groupId), input.permissions),
  })

  mutation(builder, 'setStatePermissions', {
    description:
      'Replaces the permissions that the users in a state hold. The brake may hold new admin permissions.',
    authScopes,
    input: (t) => ({ stateId: t.id({ required: true }), permissions: permissionListInput(t) }),
    forecast: true,
    returns: ['state', 'State'],
    run: (input, { app, actor }) => setStatePermissions(app, actor, rowId(input.stateId), input.permissions),
  })
}
