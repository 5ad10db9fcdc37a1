import type { NodemailerError } from 'nodemailer'
import type { DeliveryFailure, OutgoingMessage } from './message.ts'
import type { SmtpSettings } from './settings.ts'

const DEFAULT_PORTS = { starttls: 587, tls: 465, none: 25 }
/** This reply is in the range of permanent errors, but it is about the connection and not about the message. */
const BAD_SEQUENCE = 503
/** A server replies to these commands before it has seen the message, so the reply cannot quote the link. */
const COMMAND_BEFORE_DATA = /^(EHLO|HELO|STARTTLS|AUTH|MAIL FROM|RCPT TO)/

function toDeliveryFailure({
  message,
  response,
  responseCode = 0,
  command = '',
}: NodemailerError): DeliveryFailure {
  const status = /^\d{3}(?:[ -]\d\.\d+\.\d+)?/.exec(response ?? '')?.[0] ?? 'something unexpected'
  return {
    reason: !response || COMMAND_BEFORE_DATA.test(command) ? message : `The mail server answered ${status}`,
    isPermanent: responseCode >= 500 && responseCode !== BAD_SEQUENCE,
  }
}

async function createSmtpTransport(settings: SmtpSettings) {
  const { createTransport } = await import('nodemailer')
  const { host, security, port = DEFAULT_PORTS[security], ca, username, password, timeoutMs } = settings
  return createTransport({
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
}

/** Connects and logs in, and sends nothing. */
export async function probeMailServer(settings: SmtpSettings): Promise<string> {
  const transport = await createSmtpTransport(settings)
  await transport.verify().catch(({ message, code }: NodemailerError) => {
    const settingNames = code === 'EAUTH' ? 'username and password' : 'host, port, security and ca'
    throw new Error(`${message.trim()}. Check ${settingNames} in smtp.`)
  })
  return `${settings.host} answers${settings.username ? ', and accepts the login' : ''}.`
}

export async function sendMail(
  settings: SmtpSettings,
  message: OutgoingMessage,
): Promise<DeliveryFailure | undefined> {
  const { from, replyTo } = settings
  const transport = await createSmtpTransport(settings)
  return transport
    .sendMail({
      ...message,
      // nodemailer would parse a string as a list of recipients.
      to: { name: '', address: message.to },
      from,
      replyTo,
      headers: { 'Auto-Submitted': 'auto-generated' },
    })
    .then(() => undefined, toDeliveryFailure)
}
