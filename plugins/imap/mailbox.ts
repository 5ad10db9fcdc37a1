import type { Identity } from '@muster-auth/sdk'
import type { Settings } from './settings.ts'

/** Without `*`, `/`, `\` and `%`, by which servers let one person open another's mailbox. */
const NAME_OR_ADDRESS = /^([\p{L}\p{M}\p{N}_.'+-]+)(?:@([^@]+))?$/u

/**
 * Whose mailbox an identifier means, with the name to give the server as `externalId`. Only listed domains count,
 * because a server may ignore the domain, and would then vouch for any address.
 */
export function mailboxOf({ domains, loginWith }: Settings, identifier: string): Identity | null {
  const [main] = domains
  const [, name, domain = main] = NAME_OR_ADDRESS.exec(identifier) ?? []
  if (!name) return null
  if (!domain) return { externalId: name, username: name }
  if (!domains.includes(domain)) return null
  if (loginWith === 'name') return { externalId: name, username: name, email: `${name}@${main}` }
  const email = `${name}@${domain}`
  return { externalId: email, username: domain === main ? name : email, email }
}
