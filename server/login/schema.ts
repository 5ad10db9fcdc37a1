import { assertRecentLogin } from '../accounts/recent-login.ts'
import { beyondAuthority } from '../permissions/authority.ts'
import { canSeePrivateData } from '../permissions/visibility.ts'
import type { Actor } from '../platform/access/actor.ts'
import { SEE_COMMUNITY } from '../platform/access/permissions.ts'
import {
  ACCOUNT_HOLDER,
  ANYONE,
  FOLLOWS_PARENT,
  requirePermission,
  LOGGED_IN,
} from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import { mutation } from '../platform/graphql/mutation.ts'
import { ownUrl } from '../platform/http/redirects.ts'
import { rowId } from '../platform/validation.ts'
import { getBackendSupporting } from './backends.ts'
import { describeBackends, type LoginBackend } from './describe-backends.ts'
import { checkCredentials } from './login.ts'
import { populateUser } from './populate-user.ts'
import { beginLink, requireSessionUserId } from './redirect.ts'
import { applyAnswers, askBackend, syncBackend, type BackendSyncReport } from './sync.ts'
import { unlinkIdentity } from './unlink.ts'

function toSyncOptions(actor: Actor, force: boolean | null | undefined) {
  if (force && !actor.isSuperuser) beyondAuthority('Only a superuser may force a sync.', 'force')
  return { force: force ?? false }
}

export function backendSchema(builder: Builder): void {
  const Backend = builder.objectRef<LoginBackend>('LoginBackend').implement({
    ...FOLLOWS_PARENT,
    description: 'A way to log in.',
    fields: (t) => ({
      id: t.exposeID('id'),
      title: t.exposeString('title'),
      takesPassword: t.exposeBoolean('takesPassword', { description: 'Whether `login` can ask it.' }),
      provesCharacters: t.exposeBoolean('provesCharacters', {
        description: 'Whether linking it adds a character to the account.',
      }),
      canSync: t.exposeBoolean('canSync', {
        description: 'Whether `syncBackend` can ask it about its users.',
      }),
      credentialsSchema: t.expose('credentialsSchema', {
        type: 'JSON',
        nullable: true,
        description: 'JSON Schema of what `loginWithCredentials` must give it. Null if it only redirects.',
      }),
      loginUrl: t.string({
        nullable: true,
        description:
          'Where to send the browser, with an optional parameter `next`. Null unless it redirects.',
        resolve: ({ loginPath }, _args, context) => loginPath && ownUrl(context) + loginPath,
      }),
    }),
  })

  builder.queryField('loginBackends', (t) =>
    t.field({
      type: [Backend],
      description: 'The ways to log in, in the order in which they are tried.',
      authScopes: ANYONE,
      resolve: (_root, _args, { app }) => describeBackends(app),
    }),
  )

  builder.prismaObjectField('Group', 'backendId', (t) =>
    t.exposeID('backendId', {
      nullable: true,
      description: 'The backend that made the group as a mirror of its own, and decides its members.',
      authScopes: requirePermission(...SEE_COMMUNITY),
    }),
  )

  const BackendSync = builder.objectRef<BackendSyncReport>('BackendSync').implement({
    ...FOLLOWS_PARENT,
    description: 'What a sync did, in numbers of users.',
    fields: (t) => ({
      checked: t.exposeInt('checked'),
      updated: t.exposeInt('updated'),
      deactivated: t.exposeInt('deactivated'),
      held: t.exposeInt('held', {
        description: 'Their losses, or their gains of admin rights, wait in a hold.',
      }),
      failed: t.exposeInt('failed', { description: 'The backend could not tell. They stay as they are.' }),
    }),
  })

  mutation(builder, 'syncBackend', {
    description: 'Asks a backend about all its users, and answers when that has finished.',
    authScopes: requirePermission('users.manage'),
    input: (t) => ({
      backend: t.string({ required: true }),
      force: t.boolean({ description: 'Carry out losses however many there are. For superusers.' }),
    }),
    async forecast({ backend, force }, { app, actor }) {
      const options = toSyncOptions(actor, force)
      const answers = await askBackend(app, backend)
      return async () => {
        await applyAnswers(app, answers, options)
      }
    },
    returns: ['sync', BackendSync],
    run: ({ backend, force }, { app, actor }) => syncBackend(app, backend, toSyncOptions(actor, force)),
  })

  mutation(builder, 'populateUser', {
    description: 'Makes or updates the account of somebody whom a backend knows, without their login.',
    authScopes: requirePermission('users.manage'),
    input: (t) => ({ backend: t.string({ required: true }), username: t.string({ required: true }) }),
    returns: ['user', 'User'],
    run: ({ backend, username }, { app, actor }) => populateUser(app, backend, username, actor),
  })
}

export function identitySchema(builder: Builder): void {
  builder.prismaObject('Identity', {
    ...FOLLOWS_PARENT,
    description: 'Who a user is to a backend.',
    fields: (t) => ({
      backendId: t.exposeID('backendId'),
      externalId: t.exposeID('externalId', { description: "The backend's own id for them." }),
      username: t.exposeString('username', { description: 'As the backend last gave it.' }),
      attributes: t.expose('attributes', { type: 'JSON' }),
      linkedAt: t.expose('createdAt', { type: 'DateTime' }),
    }),
  })

  builder.prismaObjectField('User', 'identities', (t) =>
    t.relation('identities', {
      description: 'The identities that open the account, apart from its characters.',
      authScopes: canSeePrivateData,
      query: { orderBy: { backendId: 'asc' } },
    }),
  )

  mutation(builder, 'linkIdentity', {
    description: "Adds the identity whose credentials these are to the caller's account.",
    authScopes: ACCOUNT_HOLDER,
    isAttempt: true,
    input: (t) => ({
      backend: t.string({ required: true }),
      credentials: t.field({ type: 'JSON', required: true }),
    }),
    returns: ['user', 'User'],
    async run({ backend, credentials }, context) {
      const { app, actor, caller } = context
      const options = { credentials, backend: getBackendSupporting(app, backend, 'authenticate').id }
      assertRecentLogin(app, actor)
      return (await checkCredentials(app, caller, { ...options, linkTo: requireSessionUserId(context) })).user
    },
  })

  mutation(builder, 'beginIdentityLink', {
    description:
      "Starts adding an identity, or an alt, by way of a backend's site. Send the browser to `url`.",
    authScopes: ACCOUNT_HOLDER,
    input: (t) => ({
      backend: t.string({ required: true }),
      next: t.string({ description: 'Where to end up. A foreign site is ignored.' }),
    }),
    returns: ['url', 'String'],
    run: ({ backend, next }, context) => beginLink(context, backend, { next }),
  })

  mutation(builder, 'unlinkIdentity', {
    description: 'Takes an identity off an account, with the groups that it gave.',
    authScopes: LOGGED_IN,
    input: (t) => ({
      backend: t.string({ required: true }),
      userId: t.id({ description: 'By default the caller. Another needs `users.manage`.' }),
    }),
    returns: ['user', 'User'],
    run: ({ backend, userId }, { app, actor }) =>
      unlinkIdentity(app, actor, rowId(userId ?? String(actor.userId)), backend),
  })
}
