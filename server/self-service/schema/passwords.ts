import { LOGIN_METHOD_KINDS, type LoginMethod } from '../../accounts/login-methods.ts'
import type { User } from '../../platform/database/generated/client.ts'
import { refuse } from '../../platform/errors.ts'
import { ACCOUNT_HOLDER, ANYONE, FOLLOWS_PARENT, requirePermission } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import type { Context } from '../../platform/graphql/context.ts'
import { mutation, type InputBuilder } from '../../platform/graphql/mutation.ts'
import { rowId } from '../../platform/validation.ts'
import { renewSession } from '../../sessions/lifecycle.ts'
import { requestLink } from '../link-requests.ts'
import type { IssuedLink } from '../links.ts'
import { confirmPassword, loadOwnUser } from '../own-account.ts'
import { changeOwnPassword, createResetLink, resetPassword, validatePassword } from '../passwords.ts'

export const linkTokenField = (t: InputBuilder) => t.string({ required: true, description: 'From the link.' })

export const newPasswordFields = (t: InputBuilder) => ({
  password: t.string({ required: true, description: 'The new password.' }),
  passwordConfirmation: t.string({ description: 'If it is given, it must be the same.' }),
})

/** A new password ends all of a user's sessions. A caller who has set it in a session gets a new one. */
async function stayLoggedIn(context: Context, user: User): Promise<void> {
  const { userId, credential } = context.actor
  if (
    userId === user.id &&
    credential?.kind === 'session' &&
    credential.backend &&
    context.caller.setCookie
  ) {
    await renewSession(context, user.id, { backend: credential.backend, generation: user.sessionGeneration })
  }
}

export function passwordSchema(builder: Builder): void {
  mutation(builder, 'changePassword', {
    description: "Changes the caller's password, and ends their other sessions.",
    authScopes: ACCOUNT_HOLDER,
    isAttempt: true,
    input: (t) => ({ currentPassword: t.string({ required: true }), ...newPasswordFields(t) }),
    run: async (input, context) =>
      stayLoggedIn(context, await changeOwnPassword(context.app, context.actor, input)),
  })

  mutation(builder, 'confirmPassword', {
    description: "Replaces the caller's session with one that counts as a recent login.",
    authScopes: ACCOUNT_HOLDER,
    isAttempt: true,
    input: (t) => ({ password: t.string({ required: true }) }),
    async run({ password }, context) {
      const { app, actor } = context
      if (actor.credential?.kind !== 'session') refuse('session_required', 'Only a session needs confirming.')
      const user = await loadOwnUser(app.db, actor)
      await confirmPassword(app, user.id, password, 'password')
      await stayLoggedIn(context, user)
    },
  })

  mutation(builder, 'validatePassword', {
    description:
      'Answers with what is wrong with a password, and saves nothing. A mutation, to keep it out of URLs.',
    authScopes: ANYONE,
    isAttempt: true,
    input: (t) => ({
      ...newPasswordFields(t),
      token: t.string({
        description: "From a reset link, to compare with its user's names. By default, the caller's.",
      }),
      username: t.string({ description: 'This and the rest are for a person who is about to register.' }),
      email: t.string(),
      phone: t.string(),
      firstName: t.string(),
      lastName: t.string(),
    }),
    run: (input, { app, actor }) => validatePassword(app, actor, input),
  })

  mutation(builder, 'requestPasswordReset', {
    description:
      'Sends a reset link to a verified address. The answer is the same whether or not there is such an account.',
    authScopes: ANYONE,
    isAttempt: true,
    input: (t) => ({
      identifier: t.string({
        required: true,
        description: 'The email address or phone number to send it to, or a username for the primary one.',
      }),
    }),
    run: (input, { app, caller }) => requestLink(app, caller.address, 'reset', input),
  })

  const LoginMethodKind = builder.enumType('LoginMethodKind', {
    description: 'What kind of thing opens an account.',
    values: LOGIN_METHOD_KINDS,
  })

  const LoginMethodType = builder.objectRef<LoginMethod>('LoginMethod').implement({
    ...FOLLOWS_PARENT,
    description: 'Something that opens an account, or gets its reset links.',
    fields: (t) => ({ kind: t.expose('kind', { type: LoginMethodKind }), name: t.exposeString('name') }),
  })

  const Recovery = builder.objectRef<{ loginMethods: LoginMethod[] }>('Recovery').implement({
    ...FOLLOWS_PARENT,
    description: 'An account whose password has just been reset.',
    fields: (t) => ({
      loginMethods: t.expose('loginMethods', {
        type: [LoginMethodType],
        description: 'What still opens the account, besides the new password.',
      }),
    }),
  })

  mutation(builder, 'resetPassword', {
    description: "Sets a password by a reset link, and ends the user's other sessions. It logs nobody in.",
    authScopes: ANYONE,
    isAttempt: true,
    input: (t) => ({
      token: linkTokenField(t),
      ...newPasswordFields(t),
      removeLoginMethods: t.boolean({
        description:
          'Also removes API tokens, further addresses, the proofs of characters, and identities that no backend syncs.',
      }),
    }),
    returns: ['recovery', Recovery],
    async run(input, context) {
      const { user, loginMethods } = await resetPassword(context.app, input)
      await stayLoggedIn(context, user)
      return { loginMethods }
    },
  })

  const ResetLink = builder.objectRef<IssuedLink>('PasswordResetLink').implement({
    ...FOLLOWS_PARENT,
    description: 'Lets whoever has it set the password, once.',
    fields: (t) => ({
      url: t.exposeString('url', { description: 'Shown this once.' }),
      expiresAt: t.expose('expiresAt', { type: 'DateTime' }),
    }),
  })

  mutation(builder, 'createPasswordResetLink', {
    description: 'Makes a reset link for an admin to pass on. Nothing is sent.',
    authScopes: requirePermission('users.manage'),
    input: (t) => ({ userId: t.id({ required: true }) }),
    returns: ['link', ResetLink],
    run: ({ userId }, { app, actor }) => createResetLink(app, actor, rowId(userId)),
  })
}
