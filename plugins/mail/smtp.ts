import { isAscii } from 'node:buffer'
import { domainToASCII } from 'node:url'
import type { NodemailerError } from 'nodemailer'
import type { DeliveryFailure, OutgoingMessage } from './message.ts'
import type { SmtpSettings } from './settings.ts'
import { withSmtpSession, type SmtpSession } from './smtp-session.ts'

/** This reply is in the range of permanent errors, but it is about the connection and not about the message. */
const BAD_SEQUENCE = 503
/** A server replies to these commands before it has seen the message, so the reply cannot quote the link. */
const COMMAND_BEFORE_DATA = /^(EHLO|HELO|STARTTLS|AUTH|MAIL FROM|RCPT TO)/
/** Many servers wait for the recipient before they refuse the client or the sender. */
const REFUSAL_OF_CLIENT = /^530|^\d{3}[ -]\d\.(7\.\d+|1\.[78])\b|\b(relay|relaying|authentication)\s/i

const NO_SMTPUTF8 = 'has a mailbox name that is not ASCII, and the mail server does not offer SMTPUTF8'
const SENDER_NEEDS_SMTPUTF8 = `The sender ${NO_SMTPUTF8}. Check from in smtp.`

/** Any domain can be written in ASCII as punycode, but the name before the @ cannot. */
const needsSmtpUtf8 = (mailbox: string) => /\P{ASCII}[^<]*@[^<@]*$/u.test(mailbox)

/** Some servers would read `example.org(any text)` as a domain with a comment, and deliver the text. */
function hasValidDomain(address: string): boolean {
  const domain = address.slice(address.lastIndexOf('@') + 1)
  if (/^\[[\d.]+]$/.test(domain)) return true
  return /^([\w.-]|\P{ASCII})+$/u.test(domain) && /^[\w.-]+$/.test(domainToASCII(domain))
}

function toDeliveryFailure({
  message,
  code,
  response,
  responseCode = 0,
  command = '',
}: NodemailerError): DeliveryFailure {
  const status = /^\d{3}(?:[ -]\d\.\d+\.\d+)?/.exec(response ?? '')?.[0] ?? 'something unexpected'
  const isInvalidAddress = code === 'EENVELOPE' && !response
  return {
    reason: !response || COMMAND_BEFORE_DATA.test(command) ? message : `The mail server answered ${status}`,
    isPermanent: isInvalidAddress || (responseCode >= 500 && responseCode !== BAD_SEQUENCE),
    concernsRecipient: isInvalidAddress || (command === 'RCPT TO' && !REFUSAL_OF_CLIENT.test(response ?? '')),
  }
}

/** In the result, a domain is in punycode unless its address needs SMTPUTF8 anyway. */
async function buildMime({ from, replyTo }: SmtpSettings, message?: OutgoingMessage) {
  const { default: MailComposer } = await import('nodemailer/lib/mail-composer')
  // Only the envelope can ask for SMTPUTF8, and without it every header must be ASCII.
  const usesSmtpUtf8 = [from, message?.to ?? ''].some(needsSmtpUtf8)
  return new MailComposer({
    ...message,
    // nodemailer would parse a string as a list of recipients.
    to: message && { name: '', address: message.to },
    from,
    replyTo: usesSmtpUtf8 || !needsSmtpUtf8(replyTo ?? '') ? replyTo : undefined,
    headers: { 'Auto-Submitted': 'auto-generated' },
  }).compile()
}

/** Returns what would keep mail from being sent as the settings say. */
async function findProblem(settings: SmtpSettings, session: SmtpSession): Promise<string | undefined> {
  const { host, username, from, replyTo = '' } = settings
  if (username && !session.extensions.has('AUTH'))
    return `${host} offers no login, so username and password are not used. Check port and security in smtp, or remove the login.`
  if (needsSmtpUtf8(from) && !session.extensions.has('SMTPUTF8')) return SENDER_NEEDS_SMTPUTF8
  if (needsSmtpUtf8(replyTo) && !needsSmtpUtf8(from))
    return 'The address for replies is left out of messages, because its mailbox name is not ASCII. Check replyTo in smtp.'

  const sender = (await buildMime(settings)).getEnvelope().from
  const { status, response } = await session.trySender(`<${sender}>${needsSmtpUtf8(from) ? ' SMTPUTF8' : ''}`)
  return status === 250
    ? undefined
    : `${host} refuses the sender: ${response}. Check from, username, password and clientName in smtp.`
}

/** Connects, logs in and names the sender. It sends nothing. */
export async function probeMailServer(settings: SmtpSettings, signal: AbortSignal): Promise<string> {
  const problem = await withSmtpSession(settings, signal, (session) => findProblem(settings, session)).catch(
    ({ message, code, command = '' }: NodemailerError) => {
      const ofConnection = /^(EHLO|HELO)/.test(command) ? 'clientName' : 'host, port, security and ca'
      const settingNames = code === 'EAUTH' ? 'username and password' : ofConnection
      return `${message.trim()}. Check ${settingNames} in smtp.`
    },
  )
  if (problem) throw new Error(problem)
  return `${settings.host} answers, and accepts the ${settings.username ? 'login and the ' : ''}sender.`
}

export async function sendMail(
  settings: SmtpSettings,
  message: OutgoingMessage,
  signal: AbortSignal,
): Promise<DeliveryFailure | undefined> {
  if (!hasValidDomain(message.to))
    return { reason: "The recipient's domain is not valid.", isPermanent: true, concernsRecipient: true }
  const mime = await buildMime(settings, message)
  const content = await mime.build()
  return withSmtpSession(settings, signal, async (session): Promise<DeliveryFailure | undefined> => {
    if (!session.extensions.has('SMTPUTF8')) {
      if (needsSmtpUtf8(settings.from))
        return { reason: SENDER_NEEDS_SMTPUTF8, isPermanent: true, concernsRecipient: false }
      if (needsSmtpUtf8(message.to))
        return { reason: `The recipient ${NO_SMTPUTF8}.`, isPermanent: true, concernsRecipient: true }
    }
    await session.send({ ...mime.getEnvelope(), use8BitMime: !isAscii(content) }, content)
    return undefined
  }).catch(toDeliveryFailure)
}
