import { isIP } from 'node:net'
import { domainToASCII } from 'node:url'
import type { SmtpSettings } from './settings.ts'

/**
 * Returns the name for `EHLO`. Servers refuse a name without a dot, so for such a sender it returns undefined, and
 * nodemailer uses the name of this machine or an address.
 */
export function getClientName({ clientName, from }: SmtpSettings): string | undefined {
  if (clientName) return clientName
  const domain = domainToASCII(from.replaceAll(/^.*@|>$/gs, ''))
  return domain.includes('.') && !isIP(domain) ? domain : undefined
}
