import type { Session } from '@muster-auth/sdk'
import { STEP_REQUIRED } from '../login/hooks.ts'
import { checkCredentials } from '../login/login.ts'
import { canSeePrivateData } from '../permissions/visibility.ts'
import { Refusal } from '../platform/errors.ts'
import { ANYONE, FOLLOWS_PARENT, LOGGED_IN } from '../platform/graphql/access.ts'
import type { Builder } from '../platform/graphql/builder.ts'
import type { Context } from '../platform/graphql/context.ts'
import { mutation, type InputBuilder } from '../platform/graphql/mutation.ts'
import { requireCookieSetter } from '../platform/http/cookies.ts'
import { resolveDestination } from '../platform/http/redirects.ts'
import { rowId } from '../platform/validation.ts'
import { logOut } from './lifecycle.ts'
import { finishLogin } from './login-steps.ts'
import { listSessions, revokeAllSessions, revokeSession } from './manage.ts'

interface LoginOptions {
  readonly backend?: string | null | undefined
  readonly next?: string | null | undefined
}

async function logIn(context: Context, credentials: unknown, { backend, next }: LoginOptions) {
  // This call refuses if no cookie can be set, so it comes before any backend is called.
  requireCookieSetter(context.caller)
  const login = await checkCredentials(context.app, context.caller, { credentials, backend })
  const { isComplete, redirectTo: stepUrl } = await finishLogin(context, login, next)
  if (isComplete) return { ...login.user, lastLoginAt: context.app.now() }
  const problem = { ...STEP_REQUIRED, stepUrl }
  throw new Refusal(problem)
}

const loginOptions = (t: InputBuilder) => ({
  backend: t.string({ description: 'Try only this backend.' }),
  next: t.string({ description: 'Where to go at the end, if the login needs a further step.' }),
})

export function loginSchema(builder: Builder): void {
  const login = mutation(builder, 'login', {
    description: 'Starts a session and sets its cookie. The rest of the request runs as that user.',
    authScopes: ANYONE,
    isAttempt: true,
    input: (t) => ({
      identifier: t.string({
        required: true,
        description: 'A username, address or phone number, in any case.',
      }),
      password: t.string({ required: true }),
      ...loginOptions(t),
    }),
    returns: ['user', 'User'],
    run: ({ identifier, password, ...options }, context) => logIn(context, { identifier, password }, options),
  })

  const loginWithCredentials = mutation(builder, 'loginWithCredentials', {
    description: 'Like `login`, for backends that take something other than an identifier and a password.',
    authScopes: ANYONE,
    isAttempt: true,
    input: (t) => ({
      credentials: t.field({
        type: 'JSON',
        required: true,
        description: "As a backend's `credentialsSchema` says.",
      }),
      ...loginOptions(t),
    }),
    returns: ['user', 'User'],
    run: ({ credentials, ...options }, context) => logIn(context, credentials, options),
  })

  const logout = mutation(builder, 'logout', {
    description: 'Ends the session, if there is one, and clears its cookie. An API token stays valid.',
    authScopes: ANYONE,
    run: (_input, context) => logOut(context),
  })

  for (const payload of [login, loginWithCredentials]) {
    builder.objectField(payload, 'stepUrl', (t) =>
      t.string({
        nullable: true,
        description: 'With the error `step_required`, the page on which the user finishes the login.',
        resolve: ({ errors: [problem] }) =>
          problem && 'stepUrl' in problem ? String(problem.stepUrl) : null,
      }),
    )
  }

  for (const payload of [login, loginWithCredentials, logout]) {
    builder.objectField(payload, 'redirectTo', (t) =>
      t.string({
        nullable: true,
        description:
          'Where to go now: `next` unless it is a foreign site, or as the settings say. Null if refused.',
        args: { next: t.arg.string() },
        resolve: ({ errors }, { next }, context) =>
          errors.length > 0
            ? null
            : resolveDestination(context, payload === logout ? 'afterLogout' : 'afterLogin', next),
      }),
    )
  }
}

export function sessionSchema(builder: Builder): void {
  const SessionType = builder.objectRef<Session>('Session').implement({
    ...FOLLOWS_PARENT,
    description: 'A login that lasts.',
    fields: (t) => ({
      id: t.exposeID('id', { description: 'Knowing it logs nobody in.' }),
      backendId: t.exposeID('backend', { description: 'The backend by which the user logged in.' }),
      address: t.exposeString('address', { description: 'The network address of the login.' }),
      userAgent: t.exposeString('userAgent'),
      createdAt: t.expose('createdAt', { type: 'DateTime' }),
      expiresAt: t.expose('expiresAt', { type: 'DateTime' }),
      isCurrent: t.boolean({
        description: 'Whether this request was made with it.',
        resolve: ({ id }, _args, { actor }) => actor.credential?.id === id,
      }),
    }),
  })

  builder.prismaObjectField('User', 'sessions', (t) =>
    t.field({
      type: [SessionType],
      description: 'Newest first. When sessions are sealed cookies, only the current one is known.',
      authScopes: canSeePrivateData,
      resolve: ({ id }, _args, context) => listSessions(context, id),
    }),
  )

  const userIdOptions = { description: 'By default the caller. Another needs `users.manage`.' }
  const getTargetUserId = ({ userId }: { userId?: string | null }, { actor }: Context) =>
    rowId(userId ?? String(actor.userId))

  mutation(builder, 'revokeSession', {
    description: 'Ends one session.',
    authScopes: LOGGED_IN,
    input: (t) => ({ id: t.id({ required: true }), userId: t.id(userIdOptions) }),
    returns: ['deletedId', 'ID'],
    run: (input, context) => revokeSession(context, getTargetUserId(input, context), input.id),
  })

  mutation(builder, 'revokeAllSessions', {
    description: "Ends all of a user's sessions. The caller's own is replaced, so that they stay logged in.",
    authScopes: LOGGED_IN,
    input: (t) => ({ userId: t.id(userIdOptions) }),
    run: (input, context) => revokeAllSessions(context, getTargetUserId(input, context)),
  })
}
