import { systemActor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { STANDARD_TYPE } from '../platform/database/columns.ts'
import { Refusal } from '../platform/errors.ts'
import { nameKey } from '../platform/validation.ts'
import { hashPassword } from './password-hash.ts'
import { randomPassword, type Login } from './passwords.ts'
import { insertUser, newUserFields } from './users.ts'

export interface NewLogin extends Login {
  readonly role: 'admin' | 'manager'
}

/**
 * Makes the `admins` and `managers` of the settings, each once: one who was since renamed, demoted or deleted stays
 * so. An account that already has the name is never promoted, because anyone may have registered it. Each login is
 * yielded as soon as it exists, since only the hash of its password is kept.
 */
export async function* createConfiguredUsers(app: App): AsyncGenerator<NewLogin> {
  for (const role of ['admin', 'manager'] as const) {
    for (const entry of app.config[`${role}s`]) {
      const fields = newUserFields(app).parse(entry)
      const { username } = fields
      const record = { usernameKey: nameKey(username) }
      if (await app.db.prisma.configuredUser.findUnique({ where: record })) continue

      const password = randomPassword()
      const hash = await hashPassword(password)
      const rank = { type: STANDARD_TYPE, isStaff: true, isSuperuser: role === 'admin' }
      try {
        const made = await app.change(systemActor('settings'), async (change) => {
          const { count } = await change.prisma.configuredUser.createMany({
            data: record,
            skipDuplicates: true,
          })
          return count > 0 && insertUser(change, { ...fields, ...rank }, { hash })
        })
        if (made) yield { role, username, password }
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        app.log.warn(`${role}s: ${username} was not made. ${error.message}`)
      }
    }
  }
}
