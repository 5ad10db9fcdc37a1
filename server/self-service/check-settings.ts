import { z } from 'zod'
import { getCustomLoginField, getUserTypes, parseTypeFields } from '../accounts/user-types.ts'
import { newUserFields } from '../accounts/users.ts'
import type { App } from '../platform/app.ts'
import { describeIssues } from '../platform/config.ts'
import { STANDARD_TYPE } from '../platform/database/columns.ts'
import { Refusal, SetupError } from '../platform/errors.ts'
import { toJsonSchema } from '../platform/plugins/host.ts'
import { listDeliverableKinds } from './links.ts'

/** Stops the start if the account settings conflict with each other or with the installed plugins. */
export function checkAccountSettings(app: App): void {
  const types = getUserTypes(app)
  for (const [id, type] of types) {
    const field = getCustomLoginField(type)
    const { properties } = toJsonSchema(type.fields, 'input', `user type "${id}"`)
    if (field !== undefined && !properties?.[field]) {
      throw new SetupError(`The login field "${field}" of the user type "${id}" is not one of its fields.`)
    }
  }

  const typeId = z.enum([...types.keys()], `Expected a user type that is on: ${[...types.keys()].join(', ')}`)
  const users = z.array(
    newUserFields(app)
      .extend({ type: typeId.default(STANDARD_TYPE) })
      .superRefine(({ type, typeFields }, context) => {
        try {
          if (types.has(type)) parseTypeFields(app, type, typeFields)
        } catch (error) {
          if (!(error instanceof Refusal)) throw error
          for (const { message } of error.problems) context.addIssue(message)
        }
      }),
  )
  const canSendActivation = listDeliverableKinds(app, 'activation').length > 0
  const { role, publicUrl, frontend } = app.config
  const sendsLinks = canSendActivation || listDeliverableKinds(app, 'reset').length > 0
  if (role === 'worker' && sendsLinks && !publicUrl && !frontend.url) {
    throw new SetupError('publicUrl: A worker sends links, and needs this setting to know where they lead.')
  }
  const registration = z
    .object({ open: z.boolean(), activation: z.boolean().optional(), userTypes: z.array(typeId) })
    .refine(({ open, activation }) => canSendActivation || !open || !activation, {
      path: ['activation'],
      error: 'No plugin sends links. Configure the mail plugin, or turn activation off',
    })
    .refine(({ open }) => canSendActivation || !open || app.config.accounts.loginWith.includes('username'), {
      path: ['open'],
      error: 'No plugin sends links, so new users could log in only by username, which loginWith forbids',
    })
  const minPasswordLength = z
    .int()
    .max(app.config.limits.passwordLength, 'It is more than limits.passwordLength')
  const { error } = z
    .object({
      accounts: z.object({ defaultUserType: typeId, minPasswordLength, registration }),
      admins: users,
      managers: users,
    })
    .safeParse(app.config)
  if (error) throw new SetupError(`The configuration is not valid:\n${describeIssues(error.issues)}`)
}
