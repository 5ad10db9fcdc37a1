import { hashPassword, needsRehash, verifyPassword } from '../accounts/password-hash.ts'
import type { Actor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import type { Session, User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import type { Job } from '../platform/jobs.ts'
import { hashSecret, randomSecret } from '../platform/secrets.ts'
import { DAY, later } from '../platform/time.ts'
import { nameKey } from '../platform/validation.ts'

const BACKEND = 'password'

interface Credentials {
  readonly identifier: string
  readonly password: string
  readonly backend?: string | null | undefined
}

export async function logIn(
  app: App,
  { identifier, password, backend }: Credentials,
): Promise<{ user: User; session: Session; secret: string }> {
  if ((backend ?? BACKEND) !== BACKEND)
    refuse('unknown_backend', `There is no backend "${backend}".`, 'backend')
  const invalid = () => refuse('invalid_credentials', 'The name or the password is wrong.')

  const stored = await app.db.prisma.password.findFirst({
    where: { user: { usernameKey: nameKey(identifier) } },
  })
  if (!(await verifyPassword(stored?.hash, password)) || !stored || !password) return invalid()
  const hash = needsRehash(stored.hash) ? await hashPassword(password) : stored.hash

  const { userId } = stored
  const secret = randomSecret()
  const now = app.now()
  return app.db.transaction(async ({ prisma }) => {
    // The password may have been changed, or the user deactivated, while the hash was being checked.
    const { count } = await prisma.password.updateMany({
      where: { userId, hash: stored.hash, user: { isActive: true } },
      data: { hash },
    })
    if (count === 0) return invalid()
    const expiresAt = later(now, app.config.sessions.lifetimeDays * DAY)
    const session = await prisma.session.create({
      data: { userId, secretHash: hashSecret(secret), backend: BACKEND, createdAt: now, expiresAt },
    })
    return {
      user: await prisma.user.update({ where: { id: userId }, data: { lastLoginAt: now } }),
      session,
      secret,
    }
  })
}

export async function endSession(app: App, actor: Actor): Promise<void> {
  const { credential, userId } = actor
  if (credential?.kind !== 'session' || userId === null) return
  await app.change(actor, async (change) => {
    await change.prisma.session.deleteMany({ where: { id: Number(credential.id) } })
    change.emit({ type: 'logged_out', userId, data: {} })
  })
}

export const purgeSessions = (app: App): Job => ({
  name: 'sessions.purge',
  schedule: '17 3 * * *',
  run: () => app.db.prisma.session.deleteMany({ where: { expiresAt: { lte: app.now() } } }),
})
