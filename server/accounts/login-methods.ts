// The ways into an account apart from its password and its sessions.
import { notify } from '../notifications/notify.ts'
import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { getDirectOrigin } from '../platform/events/origin.ts'

export const LOGIN_METHOD_KINDS = ['IDENTITY', 'CHARACTER', 'API_TOKEN', 'EMAIL', 'PHONE'] as const

export interface LoginMethod {
  readonly kind: (typeof LOGIN_METHOD_KINDS)[number]
  readonly name: string
}

/** A character that has left the account is listed too, because its proof still opens the account. */
export async function listLoginMethods({ prisma }: Db, userId: number): Promise<LoginMethod[]> {
  const proven = { ownerHash: { not: null } }
  const identities = await prisma.identity.findMany({ where: { userId }, orderBy: { backendId: 'asc' } })
  const characters = await prisma.character.findMany({
    where: {
      OR: [
        { ownerId: userId, ...proven },
        { ownerHash: null, ownerships: { some: { userId, ...proven } } },
      ],
    },
    orderBy: { name: 'asc' },
  })
  const tokens = await prisma.apiToken.findMany({ where: { userId }, orderBy: { id: 'asc' } })
  const contacts = await prisma.contact.findMany({
    where: { userId, verifiedAt: { not: null } },
    orderBy: { id: 'asc' },
  })
  return [
    ...identities.map(({ backendId, username }): LoginMethod => ({
      kind: 'IDENTITY',
      name: `${backendId}: ${username}`,
    })),
    ...characters.map(({ name }): LoginMethod => ({ kind: 'CHARACTER', name })),
    ...tokens.map(({ name }): LoginMethod => ({ kind: 'API_TOKEN', name })),
    ...contacts.map(({ kind, address }): LoginMethod => ({
      kind: kind === 'email' ? 'EMAIL' : 'PHONE',
      name: address,
    })),
  ]
}

/** Tells a user that something new opens their account. `subject` begins the message. */
export function notifyLoginMethodAdded(change: Change, userId: number, subject: string): Promise<void> {
  const title = 'Your account has a new way to log in'
  const message = `${subject} now opens your account. If you did not add it, reset your password and remove it, or ask an admin.`
  const origin = getDirectOrigin(change.actor, userId)
  return notify(change, [{ userId, origin, kind: 'login_method_added', title, message }])
}
