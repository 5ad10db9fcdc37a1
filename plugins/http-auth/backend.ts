import { defineBackend, loginName, z, type BackendDefinition } from '@muster-auth/sdk'
import { verifyCredentials } from './client.ts'
import type { Settings } from './settings.ts'

export function createBackend({
  name,
  url,
  ca,
  caseSensitive,
  keepPassword,
  ...backendOptions
}: Settings): BackendDefinition {
  return defineBackend({
    id: name,
    ...backendOptions,
    storesPassword: keepPassword,
    // RFC 7617 allows no control characters, and the first colon ends the name.
    credentials: z.object({
      identifier: loginName({ caseSensitive }).regex(/^[^:]*$/),
      password: z.string().regex(/^\P{Cc}+$/u),
    }),
    async authenticate({ identifier, password }, context) {
      const isAccepted = await verifyCredentials({ url, ca }, `${identifier}:${password}`, context)
      return isAccepted ? { externalId: identifier, username: identifier } : null
    },
  })
}
