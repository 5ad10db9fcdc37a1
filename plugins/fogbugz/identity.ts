import type { Identity } from '@muster-auth/sdk'
import type { Person } from './api.ts'
import type { Settings } from './settings.ts'

/** The name to log on with. */
export const logonName = ({ serverUsesLdap }: Settings, identifier: string): string =>
  serverUsesLdap ? identifier.replace(/^.*\\/, '').trim().toLowerCase() : identifier

/** The identity of a person who has logged on with this name, or null if they may not log in here. */
export function identityOf(settings: Settings, name: string, person: Person): Identity | null {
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
    // FogBugz does not tell the name in the directory, which the account is to have.
    createUser: settings.autoCreateUsers && !(isInDirectory && name.includes('@')),
    isStaff: settings.mapAdminAsStaff ? isAdministrator : undefined,
    isSuperuser: settings.mapAdminAsSuper ? isAdministrator : undefined,
    attributes: settings.enableProfile
      ? { personId, isNormal: !isCommunity && !isAdministrator, isCommunity, isAdministrator }
      : {},
  }
}
