import { defineBackend, loginName, z, type BackendDefinition } from '@muster-auth/sdk'
import type { Settings } from './settings.ts'

export function createBackend({
  name,
  title,
  username,
  passwordHash,
  ...flags
}: Settings): BackendDefinition {
  return defineBackend({
    id: name,
    title,
    credentials: z.object({ identifier: loginName(), password: z.string() }),
    async authenticate({ identifier, password }, { verifyPassword }) {
      // A wrong username takes as long as the right one, so that timing does not reveal the username.
      const isAccepted = await verifyPassword(identifier === username ? passwordHash : undefined, password)
      return isAccepted ? { externalId: username, username, ...flags } : null
    },
  })
}
