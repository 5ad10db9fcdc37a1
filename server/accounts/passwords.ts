import { assertAuthorityOverUser } from '../permissions/authority.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'
import { randomSecret } from '../platform/secrets.ts'
import { endSessions } from './end-sessions.ts'
import { hashPassword } from './password-hash.ts'
import { assertValidPassword, type NewPassword, type PersonalDetails } from './password-policy.ts'

export interface PasswordCredentials {
  readonly username: string
  readonly password: string
}

export const randomPassword = (): string => randomSecret(15)

/** Checks a new password and returns its hash. */
export async function hashNewPassword(
  app: App,
  input: NewPassword,
  details: PersonalDetails,
): Promise<string> {
  await assertValidPassword(app, input, details)
  return hashPassword(input.password)
}

/** Stores a password hash, ends the user's sessions and deletes their links. Null removes the password. */
export async function storePassword(change: Change, userId: number, hash: string | null): Promise<User> {
  await change.prisma.password.deleteMany({ where: { userId } })
  if (hash !== null) await change.prisma.password.create({ data: { userId, hash } })
  await endSessions(change, userId)
  await change.prisma.link.deleteMany({ where: { userId } })
  change.emit({ type: 'password_changed', userId, data: {} })
  return change.prisma.user.findUniqueOrThrow({ where: { id: userId } })
}

export async function setUserPassword(
  app: App,
  actor: Actor,
  userId: number,
  password: string | null,
): Promise<User> {
  const user = await app.db.prisma.user.findUnique({ where: { id: userId } })
  const hash = password === null ? null : await hashNewPassword(app, { password }, user ?? {})
  return app.change(actor, async (change) => {
    await assertAuthorityOverUser(change, userId)
    return storePassword(change, userId, hash)
  })
}
