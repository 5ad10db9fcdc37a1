// nodemailer's transport hides what the server offers, so this uses its connection directly.
import { addAbortListener } from 'node:events'
import { promisify } from 'node:util'
import type { SMTPEnvelope } from 'nodemailer/lib/smtp-connection'
import { getClientName } from './client-name.ts'
import type { SmtpSettings } from './settings.ts'

const DEFAULT_PORTS = { starttls: 587, tls: 465, none: 25 }
const SENDER_CHECK = 'X-SENDER-CHECK'

/** A connection that has greeted the server, and has logged in if the settings and the server both have a login. */
export interface SmtpSession {
  /** The keywords of the extensions that the server offers, such as `AUTH` and `SMTPUTF8`. */
  readonly extensions: ReadonlySet<string>
  /** Returns the server's reply to `MAIL FROM` with these arguments. Nothing can be sent afterwards. */
  trySender(args: string): Promise<{ status: number; response: string }>
  send(envelope: SMTPEnvelope, content: Buffer): Promise<unknown>
}

/** The first line is free text. It often repeats the client's name, which may well begin with "auth". */
function parseExtensions(ehloReply: string): Set<string> {
  const lines = ehloReply.toUpperCase().split('\n').slice(1)
  return new Set(lines.flatMap((line) => /^\d+[ -]([\w-]+)/.exec(line)?.[1] ?? []))
}

async function createConnection(settings: SmtpSettings) {
  const { default: SMTPConnection } = await import('nodemailer/lib/smtp-connection')
  const { host, security, port = DEFAULT_PORTS[security], ca, timeoutMs } = settings
  return new SMTPConnection({
    host,
    port,
    name: getClientName(settings),
    secure: security === 'tls',
    requireTLS: security === 'starttls',
    ignoreTLS: security === 'none',
    tls: { ca },
    dnsTimeout: timeoutMs,
    connectionTimeout: timeoutMs,
    greetingTimeout: timeoutMs,
    socketTimeout: timeoutMs,
  })
}

/** Connects, runs `work` and disconnects. It rejects as soon as the connection fails or the signal aborts. */
export async function withSmtpSession<Result>(
  settings: SmtpSettings,
  signal: AbortSignal,
  work: (session: SmtpSession) => Promise<Result>,
): Promise<Result> {
  const connection = await createConnection(settings)
  signal.throwIfAborted()
  const { promise: failure, reject } = Promise.withResolvers<never>()
  connection.on('error', reject).on('end', () => reject(new Error('The mail server closed the connection')))
  using _ = addAbortListener(signal, () => reject(signal.reason))
  const logIn = promisify(connection.login.bind(connection))

  // A custom login method is the only way that nodemailer offers to send a single command.
  const trySender: SmtpSession['trySender'] = (args) =>
    new Promise((resolve) => {
      connection.customAuth.set(SENDER_CHECK, (login) =>
        login.sendCommand(`MAIL FROM:${args}`, (_error, reply) => resolve(reply)),
      )
      connection.login({ method: SENDER_CHECK }, reject)
    })

  async function talk(): Promise<Result> {
    await promisify(connection.connect.bind(connection))()
    const extensions = parseExtensions(connection.lastServerResponse || '')
    const { username: user, password: pass } = settings
    if (user && extensions.has('AUTH')) await logIn({ user, pass })
    return work({ extensions, trySender, send: promisify(connection.send.bind(connection)) })
  }

  try {
    const result = await Promise.race([failure, talk()])
    connection.quit()
    return result
  } finally {
    connection.close()
  }
}
