import { declareNode } from '../nodes/declare.ts'
import { canSeePrivateData, canSeeUserStatus } from '../permissions/visibility.ts'
import { actOnMany } from '../platform/bulk.ts'
import { ANYONE, accessDeniedError, requirePermission, LOGGED_IN } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { bulkIdsField, bulkResults } from '../platform/graphql/bulk-result.ts'
import { mutation, type InputBuilder } from '../platform/graphql/mutation.ts'
import { connectionType } from '../platform/graphql/pagination.ts'
import { usersById } from '../platform/graphql/user-loader.ts'
import { findByNameKey } from '../platform/text.ts'
import { idOrName, rowId } from '../platform/validation.ts'
import { deactivateUsers } from './deactivate.ts'
import { emailStatusType } from './list-schema.ts'
import { setUserPassword } from './passwords.ts'
import { isPlaceholderEmail } from './placeholders.ts'
import { assertRecentLogin } from './recent-login.ts'
import { createUser, deleteUser, setUserActive, setUserEmail, setUserPhone, updateUser } from './users.ts'

export function userSchema(builder: Builder): void {
  builder.prismaObject('User', {
    description: 'A person with an account. They need not have any character.',
    fields: (t) => {
      const authScopes = canSeePrivateData
      return {
        id: t.exposeID('id', { authScopes: LOGGED_IN }),
        username: t.exposeString('username', {
          description: 'Unique, whatever the case.',
          authScopes: LOGGED_IN,
        }),
        isActive: t.exposeBoolean('isActive', {
          description: 'An inactive user cannot log in and holds no permission.',
          authScopes: canSeeUserStatus,
        }),
        email: t.exposeString('email', { nullable: true, description: 'The primary address.', authScopes }),
        phone: t.exposeString('phone', {
          nullable: true,
          description: 'The primary number, in E.164.',
          authScopes,
        }),
        firstName: t.exposeString('firstName', { authScopes }),
        lastName: t.exposeString('lastName', { authScopes }),
        language: t.exposeString('language', {
          description: 'Such as `en`. Empty if not chosen.',
          authScopes,
        }),
        isStaff: t.exposeBoolean('isStaff', {
          description: 'A label. It grants nothing by itself.',
          authScopes,
        }),
        isSuperuser: t.exposeBoolean('isSuperuser', { description: 'Holds every permission.', authScopes }),
        hasPassword: t.boolean({
          description: 'Whether the user can log in with a password kept by Muster.',
          authScopes,
          select: { password: { select: { userId: true } } },
          resolve: ({ password }) => password !== null,
        }),
        joinedAt: t.expose('joinedAt', { type: 'DateTime', authScopes }),
        lastLoginAt: t.expose('lastLoginAt', { type: 'DateTime', nullable: true, authScopes }),
      }
    },
  })

  declareNode(builder, 'User', { lookUpWith: 'user' })

  connectionType(builder, 'User', 'User')

  builder.prismaObjectField('User', 'emailStatus', (t) =>
    t.field({
      type: emailStatusType(builder),
      description: 'What kind of address `email` is.',
      authScopes: canSeePrivateData,
      resolve: ({ email }, _args, { app }) => {
        if (email === null) return 'BLANK'
        return isPlaceholderEmail(app, email) ? 'PLACEHOLDER' : 'REAL'
      },
    }),
  )

  builder.queryFields((t) => ({
    me: t.prismaField({
      type: 'User',
      nullable: true,
      description: 'Null for an anonymous caller.',
      authScopes: ANYONE,
      resolve(query, _root, _args, { app, actor: { userId: id }, batcher }) {
        if (id === null) return null
        const selectsNoRelations = Object.keys(query).length === 0
        return batcher.gather(
          selectsNoRelations
            ? app.db.load(usersById, id)
            : app.db.prisma.user.findUnique({ ...query, where: { id } }),
        )
      },
    }),
    user: t.prismaField({
      type: 'User',
      nullable: true,
      description:
        'One user, by id or by username. A member can ask for themselves, a leader for their members.',
      authScopes: LOGGED_IN,
      args: { id: t.arg.id(), username: t.arg.string() },
      resolve: async (query, _root, args, context, info) => {
        const { id, name } = idOrName({ id: args.id, name: args.username }, 'username')
        const find = (where: { id: number } | { usernameKey: string }) =>
          context.app.db.prisma.user.findUnique({ ...query, where })
        const user = await context.batcher.gather(
          name === undefined ? find({ id }) : findByNameKey(name, (usernameKey) => find({ usernameKey })),
        )
        // The refusal is the same whether or not the user exists, so that nobody can probe for usernames.
        if (!(await canSeeUserStatus({ id: user?.id ?? -1 }, args, context)))
          throw accessDeniedError(context, info)
        return user
      },
    }),
  }))
}

const profileInputFields = (t: InputBuilder) => ({
  firstName: t.string(),
  lastName: t.string(),
  language: t.string(),
  type: t.string({ description: 'The id of a user type. Changing it replaces the fields of the old one.' }),
  typeFields: t.field({ type: 'JSON', description: 'Fields left out stay, and null clears one.' }),
  isStaff: t.boolean({ description: 'Only a superuser may set it.' }),
  isSuperuser: t.boolean({ description: 'Only a superuser may set it.' }),
})

export function userMutations(builder: Builder): void {
  const authScopes = requirePermission('users.manage')

  mutation(builder, 'createUser', {
    description: 'Makes an active user, in the guest state.',
    authScopes,
    input: (t) => ({
      username: t.string({ required: true }),
      email: t.string({ description: 'Counts as verified.' }),
      phone: t.string({ description: 'Counts as verified.' }),
      password: t.string({ description: 'Without one, the user cannot log in by password.' }),
      ...profileInputFields(t),
    }),
    returns: ['user', 'User'],
    run: (input, { app, actor }) => {
      assertRecentLogin(app, actor)
      return createUser(app, actor, input)
    },
  })

  mutation(builder, 'updateUser', {
    description: 'Changes the given fields of a user.',
    authScopes,
    input: (t) => ({ userId: t.id({ required: true }), username: t.string(), ...profileInputFields(t) }),
    forecast: true,
    returns: ['user', 'User'],
    run: (input, { app, actor }) => {
      // A new username can let a backend's identity into the account.
      if (input.username || input.isSuperuser) assertRecentLogin(app, actor)
      return updateUser(app, actor, rowId(input.userId), input)
    },
  })

  mutation(builder, 'setUserEmail', {
    description: "Replaces a user's primary address. The new one counts as verified.",
    authScopes,
    input: (t) => ({
      userId: t.id({ required: true }),
      email: t.string({ required: true, description: 'Empty for none.' }),
    }),
    returns: ['user', 'User'],
    run: ({ userId, email }, { app, actor }) => {
      assertRecentLogin(app, actor)
      return setUserEmail(app, actor, rowId(userId), email)
    },
  })

  mutation(builder, 'setUserPhone', {
    description: "Replaces a user's primary phone number. The new one counts as verified.",
    authScopes,
    input: (t) => ({
      userId: t.id({ required: true }),
      phone: t.string({ required: true, description: 'Empty for none.' }),
    }),
    returns: ['user', 'User'],
    run: ({ userId, phone }, { app, actor }) => {
      assertRecentLogin(app, actor)
      return setUserPhone(app, actor, rowId(userId), phone)
    },
  })

  mutation(builder, 'setUserPassword', {
    description: "Sets a user's password and ends their sessions.",
    authScopes,
    input: (t) => ({
      userId: t.id({ required: true }),
      password: t.string({ description: 'Null for none.' }),
    }),
    returns: ['user', 'User'],
    run: ({ userId, password }, { app, actor }) => {
      assertRecentLogin(app, actor)
      return setUserPassword(app, actor, rowId(userId), password ?? null)
    },
  })

  mutation(builder, 'setUserActive', {
    description: 'Deactivating ends their sessions, suspends their tokens and moves them to the guest state.',
    authScopes,
    input: (t) => ({ userId: t.id({ required: true }), isActive: t.boolean({ required: true }) }),
    forecast: true,
    returns: ['user', 'User'],
    run: ({ userId, isActive }, { app, actor }) => setUserActive(app, actor, rowId(userId), isActive),
  })

  mutation(builder, 'deactivateUsers', {
    description: 'Deactivates many users as `setUserActive` does. The brake weighs it as one act.',
    authScopes,
    input: (t) => ({ userIds: bulkIdsField(t) }),
    forecast: true,
    returns: bulkResults(builder),
    run: ({ userIds }, { app, actor }) =>
      actOnMany(userIds, 'userIds', (targets) =>
        app.change(actor, (change) => deactivateUsers(change, targets)),
      ),
  })

  mutation(builder, 'deleteUser', {
    description: 'Deletes a user for good. Their characters stay, without an owner.',
    authScopes,
    input: (t) => ({ userId: t.id({ required: true }) }),
    forecast: true,
    returns: ['deletedId', 'ID'],
    run: ({ userId }, { app, actor }) => deleteUser(app, actor, rowId(userId)),
  })
}
