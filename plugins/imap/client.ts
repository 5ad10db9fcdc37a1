import { addAbortListener } from 'node:events'
import { z } from '@muster-auth/sdk'
import type { ImapFlow } from 'imapflow'
import type { Settings } from './settings.ts'

interface Credentials {
  readonly user: string
  readonly pass: string
}

/** With these codes of RFC 5530, a server refuses a login without having checked the password. */
const OUTAGE_CODES = new Set(['UNAVAILABLE', 'SERVERBUG', 'PRIVACYREQUIRED', 'LIMIT', 'INUSE'])

const errorSchema = z.object({
  message: z.string(),
  authenticationFailed: z.boolean().optional(),
  responseStatus: z.string().optional(),
  serverResponseCode: z.string().default(''),
})

/** imapflow marks the login mechanism that it used as true. Its types do not declare this property. */
const sessionSchema = z.object({ authCapabilities: z.map(z.string(), z.boolean()) })

const getPort = ({ port, security }: Settings) => port ?? (security === 'tls' ? 993 : 143)
const formatServer = (settings: Settings) => `IMAP at ${settings.host}:${getPort(settings)}`
const noPasswordRequiredError = (settings: Settings) =>
  new Error(`${formatServer(settings)} lets in anybody, without a password.`)

/** imapflow fails with these messages when it has no credentials, and when the server offers no way to send them. */
const NO_CREDENTIALS = 'Please configure the login'
const LOGIN_DISABLED = 'Login is disabled'

const noPasswordLoginError = (settings: Settings) =>
  new Error(`${formatServer(settings)} offers no login by password. Turn on its mechanism PLAIN or LOGIN.`)

/** The command LOGIN is available unless the server says otherwise. */
const offersPasswordLogin = ({ capabilities }: ImapFlow) =>
  capabilities.has('AUTH=PLAIN') || capabilities.has('AUTH=LOGIN') || !capabilities.has('LOGINDISABLED')

async function createClient(settings: Settings, signal: AbortSignal, auth?: Credentials) {
  const imapflow = await import('imapflow')
  signal.throwIfAborted()
  const { host, security, ca } = settings
  const client = new imapflow.ImapFlow({
    host,
    port: getPort(settings),
    ...(auth && { auth }),
    secure: security === 'tls',
    doSTARTTLS: security === 'starttls',
    tls: { ca, rejectUnauthorized: true },
    verifyOnly: true,
    logger: false,
  })
  // `connect` rejects with the errors that matter. An error event without a listener would crash the process.
  return client.on('error', () => undefined)
}

/** Connects but does not log in, so that the server counts no failed login against Muster's IP address. */
export async function probeServer(settings: Settings, signal: AbortSignal): Promise<string> {
  const client = await createClient(settings, signal)
  using _ = addAbortListener(signal, () => client.close())
  try {
    await client.connect()
  } catch (error) {
    // The client stops by itself when it is asked for credentials that it does not have.
    const { message } = errorSchema.parse(error)
    if (message === NO_CREDENTIALS) {
      if (!offersPasswordLogin(client)) throw noPasswordLoginError(settings)
      return `${formatServer(settings)} answers, and asks for a password.`
    }
    throw new Error(`${formatServer(settings)}: ${message}. Check host, port, security and ca.`, {
      cause: error,
    })
  } finally {
    client.close()
  }
  throw noPasswordRequiredError(settings)
}

/** Returns whether the server accepts the credentials. Throws if the server cannot tell. */
export async function verifyCredentials(
  settings: Settings,
  auth: Credentials,
  signal: AbortSignal,
): Promise<boolean> {
  const client = await createClient(settings, signal, auth)
  using _ = addAbortListener(signal, () => client.close())
  try {
    await client.connect()
  } catch (error) {
    const { message, authenticationFailed, responseStatus, serverResponseCode } = errorSchema.parse(error)
    if (authenticationFailed && responseStatus === 'NO' && !OUTAGE_CODES.has(serverResponseCode)) return false
    if (message === LOGIN_DISABLED) throw noPasswordLoginError(settings)
    // oxlint-disable-next-line preserve-caught-error -- the error quotes the server, which may repeat the password
    throw new Error(`${formatServer(settings)}: ${message} ${serverResponseCode}`.trim())
  } finally {
    client.close()
  }
  // After the greeting PREAUTH, the client is connected without having sent the password.
  if (sessionSchema.parse(client).authCapabilities.values().some(Boolean)) return true
  throw noPasswordRequiredError(settings)
}
