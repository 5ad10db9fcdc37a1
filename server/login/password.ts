import { hashPassword, needsRehash, verifyPassword } from '../accounts/password-hash.ts'
import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'

/** Whether this is the user's password. It takes as long without a user, or a password, as with one. */
export async function isPasswordOf({ db }: App, user: User | null, password: string): Promise<boolean> {
  const stored = await db.prisma.password.findUnique({ where: { userId: user?.id ?? -1 } })
  if (!(await verifyPassword(stored?.hash, password)) || !stored) return false
  if (needsRehash(stored.hash)) {
    // Only if it has not been changed in the meantime.
    const where = { userId: stored.userId, hash: stored.hash }
    await db.prisma.password.updateMany({ where, data: { hash: await hashPassword(password) } })
  }
  return true
}
