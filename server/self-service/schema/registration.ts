import type { App } from '../../platform/app.ts'
import type { User } from '../../platform/database/generated/client.ts'
import { ANYONE, FOLLOWS_PARENT } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { mutation } from '../../platform/graphql/mutation.ts'
import { requestLink } from '../link-requests.ts'
import { listDeliverableKinds } from '../links.ts'
import { needsActivation } from '../registration-form.ts'
import { activateAccount, register } from '../registration.ts'
import { linkTokenField, newPasswordFields } from './passwords.ts'

export function registrationSchema(builder: Builder): void {
  const Registration = builder.objectRef<User>('Registration').implement({
    ...FOLLOWS_PARENT,
    description: 'A new account, as it is shown to the person who made it. They go on with `login`.',
    fields: (t) => ({
      username: t.exposeString('username', { description: 'Made up, if none was given.' }),
      activationDueAt: t.expose('activationDueAt', {
        type: 'DateTime',
        nullable: true,
        description: 'When the account is deleted unless it has been activated. Null once it is active.',
      }),
    }),
  })

  mutation(builder, 'register', {
    description:
      'Makes an account, if registration is open. `accountOptions` says which fields are required.',
    authScopes: ANYONE,
    isAttempt: true,
    input: (t) => ({
      username: t.string(),
      email: t.string(),
      phone: t.string(),
      firstName: t.string(),
      lastName: t.string(),
      language: t.string(),
      type: t.string({ description: 'The id of a user type that is open. By default, the default one.' }),
      typeFields: t.field({ type: 'JSON' }),
      ...newPasswordFields(t),
    }),
    returns: ['registration', Registration],
    run: (input, { app, caller }) => register(app, caller.address, input),
  })

  mutation(builder, 'activateAccount', {
    description: 'Activates a registration, and verifies the address to which the link was sent.',
    authScopes: ANYONE,
    isAttempt: true,
    input: (t) => ({
      token: linkTokenField(t),
      password: t.string({ required: true, description: 'The one that was chosen at registration.' }),
    }),
    returns: ['registration', Registration],
    run: ({ token, password }, { app }) => activateAccount(app, token, password),
  })

  mutation(builder, 'resendActivation', {
    description:
      'Sends an activation link again. The answer is the same whether or not a registration awaits one.',
    authScopes: ANYONE,
    isAttempt: true,
    input: (t) => ({
      identifier: t.string({ required: true, description: 'A username, email address or phone number.' }),
    }),
    run: (input, { app, caller }) => requestLink(app, caller.address, 'activation', input),
  })
}

export function accountOptionsSchema(builder: Builder): void {
  const AccountOptions = builder.objectRef<App>('AccountOptions').implement({
    ...FOLLOWS_PARENT,
    description: 'What a front end needs to know to draw its login and registration forms.',
    fields: (t) => ({
      loginWith: t.stringList({
        description: 'Some of `username`, `email` and `phone`. A user type may differ.',
        resolve: ({ config }) => config.accounts.loginWith,
      }),
      isRegistrationOpen: t.boolean({ resolve: ({ config }) => config.accounts.registration.open }),
      requiredFields: t.stringList({
        description: 'The fields of `RegisterInput` that must be given, besides the password.',
        resolve: ({ config }) => config.accounts.registration.required,
      }),
      needsActivation: t.boolean({
        description: 'If so, a registration also needs an address of a kind in `sendsLinksTo`.',
        resolve: needsActivation,
      }),
      sendsLinksTo: t.stringList({
        description: 'Those of `email` and `phone` that can be verified.',
        resolve: (app) => listDeliverableKinds(app, 'verification'),
      }),
      minPasswordLength: t.int({ resolve: ({ config }) => config.accounts.minPasswordLength }),
    }),
  })

  builder.queryField('accountOptions', (t) =>
    t.field({
      type: AccountOptions,
      description: 'How people log in and register here.',
      authScopes: ANYONE,
      resolve: (_root, _args, { app }) => app,
    }),
  )
}
