import { defineBackend, loginName, z, type BackendDefinition } from '@muster-auth/sdk'
import { limitAsync, pick } from 'es-toolkit'
import { verifyCredentials } from './program.ts'
import type { Settings } from './settings.ts'

/** A program would treat an argument that starts with a dash as an option, and `--help` exits with 0. */
const NO_LEADING_DASH = /^[^-]/

function createCredentialsSchema({ caseSensitive, passwordVia }: Settings) {
  const oneLine = z.string().regex(/^[^\0\r\n]+$/)
  return z.object({
    identifier: loginName({ caseSensitive }).regex(NO_LEADING_DASH),
    password: passwordVia === 'argument' ? oneLine.regex(NO_LEADING_DASH) : oneLine,
  })
}

export function createBackend(settings: Settings): BackendDefinition {
  const verifyWithLimit = limitAsync(verifyCredentials, settings.concurrency)
  return defineBackend({
    id: settings.name,
    ...pick(settings, ['title', 'createUsers', 'linkExisting', 'timeoutMs']),
    storesPassword: settings.keepPassword,
    credentials: createCredentialsSchema(settings),
    async authenticate(credentials, { signal }) {
      const { identifier } = credentials
      const isAccepted = await verifyWithLimit(settings, credentials, signal)
      return isAccepted ? { externalId: identifier, username: identifier } : null
    },
  })
}
