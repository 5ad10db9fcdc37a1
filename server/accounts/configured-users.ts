import { systemActor } from '../platform/access/actor.ts'
import type { App } from '../platform/app.ts'
import { STANDARD_TYPE } from '../platform/database/columns.ts'
import { Refusal } from '../platform/errors.ts'
import { listNameKeys, nameKey } from '../platform/text.ts'
import { hashPassword } from './password-hash.ts'
import { randomPassword, type PasswordCredentials } from './passwords.ts'
import { insertUser, newUserFields } from './users.ts'

interface ConfiguredUserCredentials extends PasswordCredentials {
  readonly role: 'admin' | 'manager'
}

/**
 * Creates the `admins` and `managers` of the settings. Each user is created only once, so a later rename, demotion or
 * deletion is not undone. An account that already has the name is never promoted, because anyone may have registered
 * it. The credentials are yielded as soon as each user exists, because only the password's hash is stored.
 */
export async function* createConfiguredUsers(app: App): AsyncGenerator<ConfiguredUserCredentials> {
  for (const role of ['admin', 'manager'] as const) {
    for (const entry of app.config[`${role}s`]) {
      const fields = newUserFields(app).parse(entry)
      const { username } = fields
      const marker = { usernameKey: nameKey(username) }
      if (
        await app.db.prisma.configuredUser.count({ where: { usernameKey: { in: listNameKeys(username) } } })
      )
        continue

      const password = randomPassword()
      const hash = await hashPassword(password)
      const roleFields = { type: fields.type ?? STANDARD_TYPE, isStaff: true, isSuperuser: role === 'admin' }
      try {
        const created = await app.change(systemActor('settings'), async (change) => {
          const { count } = await change.prisma.configuredUser.createMany({
            data: marker,
            skipDuplicates: true,
          })
          return count > 0 && insertUser(change, { ...fields, ...roleFields }, { hash })
        })
        if (created) yield { role, username, password }
      } catch (error) {
        if (!(error instanceof Refusal)) throw error
        app.log.warn(`${role}s: ${username} was not made. ${error.message}`)
      }
    }
  }
}
