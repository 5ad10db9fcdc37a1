// Secrets and signatures, as the Standard Webhooks specification defines them.
import { createHmac, randomBytes } from 'node:crypto'
import { SECOND } from '../platform/time.ts'

const SECRET_PREFIX = 'whsec_'
const SECRET_BYTES = 32

/** The vault's purpose for the URLs and secrets of endpoints. */
export const ENDPOINT_VAULT_PURPOSE = 'webhook endpoint'

export const generateSigningSecret = (): string =>
  SECRET_PREFIX + randomBytes(SECRET_BYTES).toString('base64')

/** Returns the headers of one attempt, with a signature for each secret. */
export function signMessage(
  id: string,
  body: string,
  secrets: readonly string[],
  now: Date,
): Record<string, string> {
  const timestamp = String(Math.floor(now.getTime() / SECOND))
  const signatures = secrets.map((secret) => {
    const key = Buffer.from(secret.slice(SECRET_PREFIX.length), 'base64')
    return `v1,${createHmac('sha256', key).update(`${id}.${timestamp}.${body}`).digest('base64')}`
  })
  return { 'webhook-id': id, 'webhook-timestamp': timestamp, 'webhook-signature': signatures.join(' ') }
}
