import { addAbortListener } from 'node:events'
import { z } from '@muster-auth/sdk'
import { ImapFlow } from 'imapflow'
import type { Settings } from './settings.ts'

/** The codes of RFC 5530 with which a server says no without having judged the password. */
const CANNOT_TELL = new Set(['UNAVAILABLE', 'SERVERBUG', 'PRIVACYREQUIRED', 'LIMIT', 'INUSE'])

const failure = z.object({
  message: z.string(),
  authenticationFailed: z.boolean().optional(),
  responseStatus: z.string().optional(),
  serverResponseCode: z.string().default(''),
})

/** The mechanism that was used is marked true. The library's types do not declare this. */
const session = z.object({ authCapabilities: z.map(z.string(), z.boolean()) })

/** Whether the server lets this user in. Throws if it cannot tell. */
export async function acceptsLogin(
  { host, security, port = security === 'tls' ? 993 : 143, ca }: Settings,
  auth: { user: string; pass: string },
  signal: AbortSignal,
): Promise<boolean> {
  const client = new ImapFlow({
    host,
    port,
    auth,
    secure: security === 'tls',
    doSTARTTLS: security === 'starttls',
    tls: { ca, rejectUnauthorized: true },
    verifyOnly: true,
    logger: false,
  })
  // `connect` reports what matters, and an error without a listener would end the process.
  client.on('error', () => undefined)
  using _ = addAbortListener(signal, () => client.close())
  try {
    await client.connect()
  } catch (error) {
    const { message, authenticationFailed, responseStatus, serverResponseCode } = failure.parse(error)
    if (authenticationFailed && responseStatus === 'NO' && !CANNOT_TELL.has(serverResponseCode)) return false
    // oxlint-disable-next-line preserve-caught-error -- it holds the server's words, which may repeat the password
    throw new Error(`IMAP at ${host}:${port}: ${message} ${serverResponseCode}`.trim())
  } finally {
    client.close()
  }
  // After the greeting PREAUTH, the client is connected without having sent the password.
  if (session.parse(client).authCapabilities.values().some(Boolean)) return true
  throw new Error(`IMAP at ${host}:${port} lets in anybody, without a password.`)
}
