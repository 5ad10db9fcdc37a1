import type { App } from '../platform/app.ts'
import type { User } from '../platform/database/generated/client.ts'
import { nameKey } from '../platform/validation.ts'
import { readAddress } from './addresses.ts'
import { findVerified } from './ownership.ts'
import { isPlaceholderEmail } from './placeholders.ts'
import type { Identifier } from './settings.ts'
import { isIdentifier, userTypes } from './user-types.ts'

/** What a user may log in with, apart from a login field of their type's own. */
export function identifiersOf(app: App, user: Pick<User, 'type' | 'loginKey'>): readonly Identifier[] {
  const field = userTypes(app).get(user.type)?.loginField
  if (isIdentifier(field)) return [field]
  return field !== undefined && user.loginKey !== null ? [] : app.config.accounts.loginWith
}

/** One form for all the ways of typing an identifier, under which attempts can be counted. */
export const identifierKey = (app: App, identifier: string): string =>
  nameKey(readAddress(app, identifier)?.address ?? identifier)

/**
 * The user, active or not, whom a person means by what they typed to log in. A verified address comes first, so
 * that a username which looks like it cannot stand in its owner's way.
 */
export async function findLoginUser(app: App, identifier: string): Promise<User | null> {
  if (identifier.includes('\0') || isPlaceholderEmail(app, identifier)) return null
  const { user } = app.db.prisma
  const key = nameKey(identifier)
  const address = readAddress(app, identifier)
  const [contact, named, keyed] = await Promise.all([
    address && findVerified(app.db, address),
    user.findUnique({ where: { usernameKey: key } }),
    user.findUnique({ where: { loginKey: key } }),
  ])

  if (contact && identifiersOf(app, contact.user).includes(contact.kind)) return contact.user
  if (named && (await mayUseUsername(app, named))) return named
  return keyed
}

async function mayUseUsername(app: App, user: User): Promise<boolean> {
  const allowed = identifiersOf(app, user)
  if (allowed.includes('username')) return true
  if (!user.isSuperuser || user.loginKey !== null) return false
  // The first admin has no address, and a setting must not lock them out of the installation.
  const kind = { in: allowed.filter((identifier) => identifier !== 'username') }
  return !(await app.db.prisma.contact.findFirst({
    where: { userId: user.id, kind, verifiedAt: { not: null } },
  }))
}
