import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { findByNameKey, nameKey } from '../platform/text.ts'
import { parseContactAddress } from './addresses.ts'
import { findVerifiedContact } from './ownership.ts'
import { isPlaceholderEmail } from './placeholders.ts'
import type { IdentifierKind } from './settings.ts'
import { isIdentifierKind, getUserTypes } from './user-types.ts'

/** Returns the kinds of identifier that a user may log in with, not counting a custom login field of their type. */
export function getAllowedIdentifiers(
  app: App,
  user: Pick<User, 'type' | 'loginKey'>,
): readonly IdentifierKind[] {
  const field = getUserTypes(app).get(user.type)?.loginField
  if (isIdentifierKind(field)) return [field]
  return field !== undefined && user.loginKey !== null ? [] : app.config.accounts.loginWith
}

/** Returns the same key for every spelling of an identifier, so that attempts can be counted under that key. */
export const toIdentifierKey = (app: App, identifier: string): string =>
  nameKey(parseContactAddress(app, identifier)?.address ?? identifier)

/**
 * Finds the user, active or not, for the identifier that a person typed to log in. A verified address is matched first,
 * so that a username which looks like the address cannot lock the address's owner out.
 */
export async function findLoginUser(app: App, identifier: string): Promise<User | null> {
  if (identifier.includes('\0') || isPlaceholderEmail(app, identifier)) return null
  const { user } = app.db.prisma
  const address = parseContactAddress(app, identifier)
  const [contact, byUsername, byLoginField] = await Promise.all([
    address && findVerifiedContact(app.db, address),
    findByNameKey(identifier, (usernameKey) => user.findUnique({ where: { usernameKey } })),
    findByNameKey(identifier, (loginKey) => user.findUnique({ where: { loginKey } })),
  ])

  if (contact && getAllowedIdentifiers(app, contact.user).includes(contact.kind)) return contact.user
  if (byUsername && (await canLogInByUsername(app, byUsername))) return byUsername
  return byLoginField
}

async function canLogInByUsername(app: App, user: User): Promise<boolean> {
  const allowed = getAllowedIdentifiers(app, user)
  if (allowed.includes('username')) return true
  if (!user.isSuperuser || user.loginKey !== null) return false
  // The first admin has no address, and a setting must not lock them out of the installation.
  const kind = { in: allowed.filter((identifier) => identifier !== 'username') }
  return !(await app.db.prisma.contact.findFirst({
    where: { userId: user.id, kind, verifiedAt: { not: null } },
  }))
}
