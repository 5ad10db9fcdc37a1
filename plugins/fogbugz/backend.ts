import { defineBackend, loginName, z, type BackendDefinition, type Identity } from '@muster-auth/sdk'
import { connect, fetchPerson, logOn, type Person } from './client.ts'
import type { Settings } from './settings.ts'
import { enqueueLogOff, replaceStoredToken } from './tokens.ts'

/** If FogBugz uses LDAP, this drops a `DOMAIN\` prefix and normalizes the name. */
const toLogonName = ({ serverUsesLdap }: Settings, identifier: string): string =>
  serverUsesLdap ? identifier.replace(/^.*\\/, '').trim().toLowerCase() : identifier

/**
 * Returns the identity of a person who has logged on with this name, or null if they may not log in to
 * Muster.
 */
function toIdentity(settings: Settings, name: string, person: Person): Identity | null {
  const { ixPerson: personId, fCommunity: isCommunity, fAdministrator: isAdministrator } = person
  if (person.fDeleted || person.fVirtual || (isCommunity && !settings.allowCommunity)) return null

  const email = person.sEmail.toLowerCase()
  const [firstName, ...lastNames] = person.sFullName.split(/\s+/)
  // Community users are not in the directory, and sign themselves up with any address that they like.
  const isInDirectory = settings.serverUsesLdap && !isCommunity
  return {
    externalId: personId,
    username: isInDirectory ? name : email.replace(/@.*/, ''),
    email: isCommunity ? undefined : email,
    firstName,
    lastName: lastNames.join(' '),
    // A new user must get their name in the directory as username. FogBugz does not report that name, so it is
    // unknown after a logon with an email address.
    createUser: settings.autoCreateUsers && !(isInDirectory && name.includes('@')),
    isStaff: settings.mapAdminAsStaff ? isAdministrator : undefined,
    isSuperuser: settings.mapAdminAsSuper ? isAdministrator : undefined,
    attributes: settings.enableProfile
      ? { personId, isNormal: !isCommunity && !isAdministrator, isCommunity, isAdministrator }
      : {},
  }
}

export function createBackend(settings: Settings): BackendDefinition {
  // These are the tokens of logins that the server has not accepted or refused yet.
  const pendingTokens = new WeakMap<Identity, string>()
  return defineBackend({
    id: settings.name,
    title: settings.title ?? (settings.name === 'fogbugz' ? 'FogBugz' : undefined),
    linkExisting: settings.linkExisting || undefined,
    timeoutMs: settings.timeoutMs,
    credentials: z.object({ identifier: loginName({ caseSensitive: true }), password: z.string() }),
    async authenticate({ identifier, password }, context) {
      const name = toLogonName(settings, identifier)
      if (!name) return null
      const connection = await connect(settings, context.signal)
      const token = await logOn(connection, name, password)
      if (!token) return null

      let identity: Identity | null = null
      try {
        identity = toIdentity(settings, name, await fetchPerson(connection, token))
        return identity
      } finally {
        if (identity) pendingTokens.set(identity, token)
        else await enqueueLogOff(settings, token, context)
      }
    },
    async afterLogin({ identity }, context) {
      const token = pendingTokens.get(identity)
      if (token) await replaceStoredToken(settings, identity.externalId, token, context)
    },
    async afterRefusal(identity, context) {
      const token = pendingTokens.get(identity)
      if (token) await enqueueLogOff(settings, token, context)
    },
  })
}
