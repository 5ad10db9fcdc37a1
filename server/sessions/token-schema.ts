import { uniq } from 'es-toolkit'
import { visibleGroups } from '../groups/visibility.ts'
import { declareNode } from '../nodes/declare.ts'
import { canSeePrivateData } from '../permissions/visibility.ts'
import type { Group } from '../platform/database/generated/client.ts'
import { ACCOUNT_HOLDER, FOLLOWS_PARENT, LOGGED_IN } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { load, type BatchLoader } from '../platform/graphql/context.ts'
import { mutation } from '../platform/graphql/mutation.ts'
import { rowId } from '../platform/validation.ts'
import { createToken, revokeToken, type IssuedToken } from './tokens.ts'

const SCOPES_DESCRIPTION =
  'Permissions, `account.read` or `groups.lead`. The token can do what both these and its user allow. Null for no limit.'

const GROUPS_DESCRIPTION =
  'The token can read and manage these groups, as far as its user and its scopes allow, and nothing else. Null for no limit.'

const visibleGroupsLoader: BatchLoader<readonly number[], Group[]> = async (lists, { app, actor }) => {
  const groups = await app.db.prisma.group.findMany({
    where: { AND: [{ id: { in: uniq(lists.flat()) } }, visibleGroups(actor, 'look-up')] },
    orderBy: { name: 'asc' },
  })
  return lists.map((ids) => groups.filter(({ id }) => ids.includes(id)))
}

export function tokenSchema(builder: Builder): void {
  const ApiToken = builder.prismaObject('ApiToken', {
    ...FOLLOWS_PARENT,
    description: 'Lets a program act as a user, with `Authorization: Bearer <secret>`.',
    fields: (t) => ({
      id: t.exposeID('id'),
      name: t.exposeString('name', { description: 'What it is for.' }),
      scopes: t.stringList({
        nullable: true,
        description: SCOPES_DESCRIPTION,
        resolve: ({ isLimited, scopes }) => (isLimited ? scopes : null),
      }),
      groupIds: t.idList({
        nullable: true,
        description: `${GROUPS_DESCRIPTION} A deleted group stays in the list.`,
        resolve: ({ groupIds }) => (groupIds.length > 0 ? groupIds : null),
      }),
      groups: t.field({
        type: ['Group'],
        nullable: true,
        description: 'Those of `groupIds` that still exist and that the caller may know of, by name.',
        resolve: ({ groupIds }, _args, context) =>
          groupIds.length > 0 ? load(context, visibleGroupsLoader, groupIds) : null,
      }),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      expiresAt: t.expose('expiresAt', { type: 'DateTime', nullable: true }),
    }),
  })

  declareNode(builder, ApiToken, {
    find: (id, { app }) => app.db.prisma.apiToken.findUnique({ where: { id: rowId(id) } }),
    canSee: ({ userId }, context) => canSeePrivateData({ id: userId }, {}, context),
  })

  const IssuedApiToken = builder.objectRef<IssuedToken>('IssuedApiToken').implement({
    ...FOLLOWS_PARENT,
    description: 'A new API token with its secret.',
    fields: (t) => ({
      token: t.expose('token', { type: ApiToken }),
      secret: t.exposeString('secret', { description: 'Shown this once.' }),
    }),
  })

  builder.prismaObjectField('User', 'apiTokens', (t) =>
    t.relation('apiTokens', {
      description: "The user's API tokens, without their secrets.",
      authScopes: canSeePrivateData,
      query: { orderBy: { id: 'asc' } },
    }),
  )

  mutation(builder, 'createApiToken', {
    description: 'Makes an API token for the caller. A limited token cannot make others.',
    authScopes: ACCOUNT_HOLDER,
    input: (t) => ({
      name: t.string({ required: true, description: 'What it is for.' }),
      scopes: t.stringList({ description: SCOPES_DESCRIPTION }),
      groupIds: t.idList({ description: GROUPS_DESCRIPTION }),
      expiresAt: t.field({ type: 'DateTime', description: 'Null for never.' }),
    }),
    returns: ['issued', IssuedApiToken],
    run: (input, { app, actor }) => createToken(app, actor, actor.userId ?? -1, input),
  })

  mutation(builder, 'revokeApiToken', {
    description: "Deletes one of the caller's tokens or, with `users.manage`, another user's.",
    authScopes: LOGGED_IN,
    input: (t) => ({ id: t.id({ required: true }) }),
    returns: ['deletedId', 'ID'],
    run: ({ id }, { app, actor }) => revokeToken(app, actor, rowId(id)),
  })
}
