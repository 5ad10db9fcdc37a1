import { assertOutranks } from '../permissions/authority.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Change } from '../platform/change.ts'
import type { User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { hashPassword } from './password-hash.ts'

const SHORTEST = 8
const LONGEST = 1024

/** Checks a new password and returns its hash. */
export function hashNewPassword(password: string): Promise<string> {
  if (password.length < SHORTEST) {
    refuse('password_too_short', `A password needs at least ${SHORTEST} characters.`, 'password')
  }
  if (password.length > LONGEST)
    refuse('too_long', `A password has at most ${LONGEST} characters.`, 'password')
  return hashPassword(password)
}

/** Stores a new password and ends the user's sessions, or with null leaves them without one. */
export async function storePassword(change: Change, userId: number, hash: string | null): Promise<void> {
  await change.prisma.password.deleteMany({ where: { userId } })
  if (hash !== null) await change.prisma.password.create({ data: { userId, hash } })
  await change.prisma.session.deleteMany({ where: { userId } })
  change.emit({ type: 'password_changed', userId, data: {} })
}

export async function setUserPassword(
  app: App,
  actor: Actor,
  userId: number,
  password: string | null,
): Promise<User> {
  const hash = password === null ? null : await hashNewPassword(password)
  return app.change(actor, async (change) => {
    await assertOutranks(change, userId)
    await storePassword(change, userId, hash)
    return change.prisma.user.findUniqueOrThrow({ where: { id: userId } })
  })
}
