import { systemActor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { STANDARD_TYPE } from '../platform/database/columns.ts'
import { hashPassword } from './password-hash.ts'
import { randomPassword, type PasswordCredentials } from './passwords.ts'
import { insertUser } from './users.ts'

/**
 * Creates an admin if there are no users and the settings name no admins. The caller must show the password now,
 * because only its hash is stored.
 */
export async function createFirstAdmin(app: App): Promise<PasswordCredentials | undefined> {
  if (app.config.admins.length > 0 || (await app.db.prisma.user.findFirst())) return undefined
  const credentials = { username: 'admin', password: randomPassword() }
  const hash = await hashPassword(credentials.password)
  return app.change(systemActor('first start'), async (change) => {
    if (await change.prisma.user.findFirst()) return undefined
    await insertUser(
      change,
      { username: credentials.username, type: STANDARD_TYPE, isStaff: true, isSuperuser: true },
      { hash },
    )
    return credentials
  })
}
