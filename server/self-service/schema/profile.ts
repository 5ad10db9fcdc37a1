import type { UserTypeDefinition } from '@muster-auth/sdk'
import { formatUserName, listOpenUserTypes, getUserTypes } from '../../accounts/user-types.ts'
import { canSeePrivateData } from '../../permissions/visibility.ts'
import { ACCOUNT_HOLDER, ANYONE, FOLLOWS_PARENT, LOGGED_IN } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import {
  paginateHistory,
  periodArgs,
  userHistoryArgs,
  whereInPeriod,
  wherePrivateHistory,
} from '../../platform/graphql/history.ts'
import { mutation } from '../../platform/graphql/mutation.ts'
import { connectionType } from '../../platform/graphql/pagination.ts'
import { loadUserOrPlaceholder } from '../../platform/graphql/user-loader.ts'
import { toJsonSchema } from '../../platform/plugins/host.ts'
import { updateProfile } from '../own-account.ts'

export function profileSchema(builder: Builder): void {
  const EmailChange = builder.prismaObject('EmailChange', {
    ...FOLLOWS_PARENT,
    description: "A change of a user's primary address.",
    fields: (t) => ({
      user: t.field({
        type: 'User',
        resolve: ({ userId }, _args, { app }) => loadUserOrPlaceholder(app, userId),
      }),
      oldEmail: t.exposeString('oldEmail', { nullable: true }),
      newEmail: t.exposeString('newEmail', { nullable: true }),
      actorName: t.exposeString('actorName', { description: 'Who or what changed it.' }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
    }),
  })

  const EmailChangeConnection = connectionType(builder, 'EmailChange', EmailChange)
  builder.queryField('emailChanges', (t) =>
    t.field({
      type: EmailChangeConnection,
      description:
        'Changes of primary addresses, newest first. Callers who do not see private data get their own.',
      authScopes: LOGGED_IN,
      args: userHistoryArgs(t.arg),
      resolve: (_root, args, context) =>
        paginateHistory(
          args,
          context,
          context.app.db.prisma.emailChange,
          wherePrivateHistory(context.actor, args),
        ),
    }),
  )

  builder.prismaObjectFields('User', (t) => {
    const authScopes = canSeePrivateData
    return {
      emailHistory: t.relation('emailChanges', {
        type: EmailChange,
        description: 'Newest first.',
        authScopes,
        args: periodArgs(t.arg),
        query: (args) => ({ where: { createdAt: whereInPeriod(args) }, orderBy: { id: 'desc' } }),
      }),
      activationDueAt: t.expose('activationDueAt', {
        type: 'DateTime',
        nullable: true,
        description: 'Set while a registration awaits activation. After that time it is deleted.',
        authScopes,
      }),
      isHalfRegistered: t.exposeBoolean('isHalfRegistered', {
        description:
          'They were imported before they had finished registering. A login with their character activates them, unless they are deactivated first.',
        authScopes,
      }),
      type: t.exposeString('type', {
        description: 'The id of a user type, which may be turned off.',
        authScopes,
      }),
      typeFields: t.expose('typeFields', {
        type: 'JSON',
        description: 'The fields of that type.',
        authScopes,
      }),
      displayName: t.string({
        description: "As the user's type gives it. By default, the username.",
        authScopes: LOGGED_IN,
        resolve: (user, _args, { app }) => formatUserName(app, user, 'displayName'),
      }),
      realName: t.string({
        description: "As the user's type gives it. By default, the first and last name.",
        authScopes,
        resolve: (user, _args, { app }) => formatUserName(app, user, 'realName'),
      }),
    }
  })

  mutation(builder, 'updateProfile', {
    description: "Changes the given fields of the caller's own account.",
    authScopes: ACCOUNT_HOLDER,
    input: (t) => ({
      firstName: t.string(),
      lastName: t.string(),
      language: t.string(),
      typeFields: t.field({
        type: 'JSON',
        description: 'If the type is open. Fields left out stay, and null clears one.',
      }),
    }),
    returns: ['user', 'User'],
    run: (input, { app, actor }) => updateProfile(app, actor, input),
  })
}

export function userTypeSchema(builder: Builder): void {
  const UserType = builder.objectRef<UserTypeDefinition>('UserType').implement({
    ...FOLLOWS_PARENT,
    description: 'A kind of user, with fields of its own.',
    fields: (t) => ({
      id: t.exposeString('id', { description: '`standard`, or `<plugin id>.<id>`.' }),
      name: t.exposeString('name'),
      description: t.exposeString('description'),
      fieldsSchema: t.field({
        type: 'JSON',
        description: 'Its fields, as JSON Schema.',
        resolve: ({ id, fields }) => toJsonSchema(fields, 'input', `user type "${id}"`),
      }),
      loginField: t.exposeString('loginField', {
        nullable: true,
        description: "What its users log in with. Null for whatever the server's settings allow.",
      }),
      isDefault: t.boolean({
        resolve: ({ id }, _args, { app }) => id === app.config.accounts.defaultUserType,
      }),
      isOpen: t.boolean({
        description: 'Whether people may register as this type, and edit its fields themselves.',
        resolve: ({ id }, _args, { app }) => listOpenUserTypes(app).includes(id),
      }),
    }),
  })

  builder.queryField('userTypes', (t) =>
    t.field({
      type: [UserType],
      description: 'The types that are turned on. An anonymous caller sees only the open ones.',
      authScopes: ANYONE,
      resolve: (_root, _args, { app, actor }) =>
        Array.from(getUserTypes(app), ([id, type]) => ({ ...type, id })).filter(
          ({ id }) => actor.userId !== null || listOpenUserTypes(app).includes(id),
        ),
    }),
  )
}
