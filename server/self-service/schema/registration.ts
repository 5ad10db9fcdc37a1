import { ANYONE } from '../../platform/graphql/access.ts'
import type { Builder } from '../../platform/graphql/builder.ts'
import { mutation } from '../../platform/graphql/mutation.ts'
import { register } from '../registration.ts'

export function registrationSchema(builder: Builder): void {
  mutation(builder, 'register', {
    description: 'Makes an account, if registration is open.',
    authScopes: ANYONE,
    input: (t) => ({ username: t.string(), password: t.string({ required: true }) }),
    run: (input, { app }) => register(app, input),
  })
}
