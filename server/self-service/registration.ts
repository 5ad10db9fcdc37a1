import { hashNewPassword } from '../accounts/passwords.ts'
import { insertUser, newUserFields } from '../accounts/users.ts'
import { ANONYMOUS } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { refuse } from '../platform/errors.ts'
import { validateFields } from '../platform/validation.ts'

export async function register(app: App, input: { username?: string | null; password: string }) {
  if (!app.config.accounts.registration.open) refuse('registration_closed', 'Registration is closed.')
  const fields = validateFields(newUserFields(app).pick({ username: true }), input)
  const hash = await hashNewPassword(app, input, fields)
  return app.change(ANONYMOUS, (change) => insertUser(change, fields, { hash, provideEmail: true }))
}
