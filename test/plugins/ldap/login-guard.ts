// An example: a limit on attempts and a notice on login, as a plugin with settings of its own.
import { definePlugin, parseSettings, Refusal, z, type Plugin } from '@muster-auth/sdk'

const settings = z.strictObject({
  backend: z.string().default('ldap'),
  attempts: z.int().min(1).default(3),
  lockMinutes: z.number().positive().default(10),
  notice: z.string().default('You have logged in with your directory account.'),
})

const normalizeIdentifier = (identifier = '') => identifier.trim().toLowerCase()

export function loginGuard(given: z.input<typeof settings> = {}): Plugin {
  const { backend, attempts, lockMinutes, notice } = parseSettings('login-guard', settings, given)
  return definePlugin({
    id: 'login-guard',
    migrations: [{ name: 'failures', sql: 'CREATE TABLE failures (name text, until timestamptz)' }],
    hooks: {
      async before_authenticate({ identifier }, { sql, now }) {
        await sql`DELETE FROM failures WHERE until <= ${now()}`
        const failures = await sql`SELECT FROM failures WHERE name = ${normalizeIdentifier(identifier)}`
        if (failures.length >= attempts)
          throw new Refusal({ code: 'locked', message: 'Too many wrong passwords. Try again later.' })
      },
      async after_authenticate({ identifier, backendId, user, code }, { sql, now, users }) {
        if (identifier && code === 'invalid_credentials') {
          const until = new Date(now().getTime() + lockMinutes * 60_000)
          await sql`INSERT INTO failures VALUES (${normalizeIdentifier(identifier)}, ${until})`
        } else if (user && backendId === backend) {
          await sql`DELETE FROM failures WHERE name = ${normalizeIdentifier(identifier)}`
          await users.notify([user.id], { kind: 'login', title: 'New login', message: notice })
        }
      },
    },
  })
}
