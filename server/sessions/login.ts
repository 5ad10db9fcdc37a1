import { hashPassword, needsRehash, verifyPassword } from '../accounts/password-hash.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { nameKey } from '../platform/validation.ts'

const BACKEND = 'password'

interface Credentials {
  readonly identifier: string
  readonly password: string
  readonly backend?: string | null | undefined
}

export async function logIn(app: App, { identifier, password, backend }: Credentials): Promise<User> {
  if ((backend ?? BACKEND) !== BACKEND)
    refuse('unknown_backend', `There is no backend "${backend}".`, 'backend')
  const invalid = () => refuse('invalid_credentials', 'The name or the password is wrong.')

  const stored = await app.db.prisma.password.findFirst({
    where: { user: { usernameKey: nameKey(identifier) } },
  })
  if (!(await verifyPassword(stored?.hash, password)) || !stored || !password) return invalid()
  const hash = needsRehash(stored.hash) ? await hashPassword(password) : stored.hash

  const { userId } = stored
  await app.db.prisma.password.updateMany({ where: { userId, hash: stored.hash }, data: { hash } })
  return app.db.prisma.user.findUniqueOrThrow({ where: { id: userId } })
}
