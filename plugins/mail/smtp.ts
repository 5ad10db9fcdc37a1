import { createTransport, type NodemailerError } from 'nodemailer'
import type { Letter } from './compose.ts'
import type { Failure } from './failure.ts'
import type { SmtpSettings } from './settings.ts'

const PORTS = { starttls: 587, tls: 465, none: 25 }
/** Speaks of the connection and not of the message, though it is among the permanent replies. */
const BAD_SEQUENCE = 503
/** What a server says at these steps comes before it has seen the message, and so cannot quote the link. */
const EARLY_STEP = /^(EHLO|HELO|STARTTLS|AUTH|MAIL FROM|RCPT TO)/

function failureOf({ message, response, responseCode = 0, command = '' }: NodemailerError): Failure {
  const status = /^\d{3}(?:[ -]\d\.\d+\.\d+)?/.exec(response ?? '')?.[0] ?? 'something unexpected'
  return {
    reason: !response || EARLY_STEP.test(command) ? message : `The mail server answered ${status}`,
    isPermanent: responseCode >= 500 && responseCode !== BAD_SEQUENCE,
  }
}

export async function sendMail(settings: SmtpSettings, letter: Letter): Promise<Failure | undefined> {
  const {
    host,
    security,
    port = PORTS[security],
    ca,
    username,
    password,
    from,
    replyTo,
    timeoutMs,
  } = settings
  const transport = createTransport({
    host,
    port,
    secure: security === 'tls',
    requireTLS: security === 'starttls',
    ignoreTLS: security === 'none',
    tls: { ca },
    auth: username ? { user: username, pass: password } : undefined,
    dnsTimeout: timeoutMs,
    connectionTimeout: timeoutMs,
    greetingTimeout: timeoutMs,
    socketTimeout: timeoutMs,
  })
  return transport
    .sendMail({
      ...letter,
      // As text, it would be read as a list of recipients.
      to: { name: '', address: letter.to },
      from,
      replyTo,
      headers: { 'Auto-Submitted': 'auto-generated' },
    })
    .then(() => undefined, failureOf)
}
