// This backend checks logins against a list in the settings. Replace the list with a call to your own system.
import { defineBackend, loginName, z } from '@muster-auth/sdk'

export function guestBackend(guests: Record<string, string>) {
  const hashes = new Map(Object.entries(guests))
  return defineBackend({
    id: 'my-plugin',
    credentials: z.object({ identifier: loginName(), password: z.string() }),
    // Return null if the credentials are unknown or wrong. Throw if your system cannot be reached.
    async authenticate({ identifier, password }, { verifyPassword }) {
      const isRight = await verifyPassword(hashes.get(identifier), password)
      // The externalId decides which account is opened, so it must never be reassigned to another person.
      return isRight ? { externalId: identifier, username: identifier } : null
    },
  })
}
