import { domainToASCII } from 'node:url'
import { defineBackend, loginName, z, type BackendDefinition, type Identity } from '@muster-auth/sdk'
import { pick } from 'es-toolkit'
import { verifyCredentials } from './client.ts'
import type { Settings } from './settings.ts'

/** This excludes `*`, `/`, `\` and `%`, with which servers let one user open another user's mailbox. */
const NAME_OR_ADDRESS = /^([\p{L}\p{M}\p{N}_.'+-]+)(?:@([\p{L}\p{M}\p{N}.-]+))?$/u

const isSameDomain = (one: string, other: string) =>
  domainToASCII(one) !== '' && domainToASCII(one) === domainToASCII(other)

/**
 * Returns the identity that an identifier stands for. Its `externalId` is the name to send to the IMAP
 * server. Only the listed domains are accepted, because a server may ignore the domain and would then accept
 * any address.
 */
function toIdentity({ domains, loginWith }: Settings, identifier: string): Identity | null {
  const [mainDomain] = domains
  const [, name, typedDomain = mainDomain] = NAME_OR_ADDRESS.exec(identifier) ?? []
  if (!name) return null
  if (!typedDomain) return { externalId: name, username: name }
  // An international domain has two spellings. The server gets the one in the settings.
  const domain =
    domains.find((each) => each === typedDomain) ?? domains.find((each) => isSameDomain(each, typedDomain))
  if (!domain) return null
  if (loginWith === 'name') return { externalId: name, username: name, email: `${name}@${mainDomain}` }
  const email = `${name}@${domain}`
  return { externalId: email, username: domain === mainDomain ? name : email, email }
}

export function createBackend(settings: Settings): BackendDefinition {
  return defineBackend({
    id: settings.name,
    ...pick(settings, ['title', 'createUsers', 'linkExisting', 'timeoutMs']),
    // U+0000 and line breaks end a field in IMAP.
    credentials: z.object({ identifier: loginName(), password: z.string().regex(/^[^\0\r\n]+$/) }),
    async authenticate({ identifier, password }, { signal }) {
      const identity = toIdentity(settings, identifier)
      if (!identity) return null
      const isAccepted = await verifyCredentials(
        settings,
        { user: identity.externalId, pass: password },
        signal,
      )
      return isAccepted ? identity : null
    },
  })
}
