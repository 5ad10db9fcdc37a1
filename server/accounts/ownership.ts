import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import type { Contact } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'
import { findByNameKey, nameKey } from '../platform/text.ts'
import type { ContactAddress } from './addresses.ts'

/** Finds the verified contact for an address, with its user. An address can be verified for only one user. */
export const findVerifiedContact = (db: Db, { kind, address }: ContactAddress) =>
  findByNameKey(address, (addressKey) =>
    db.prisma.contact.findFirst({
      where: { kind, addressKey, verifiedAt: { not: null } },
      include: { user: true },
    }),
  )

/** A primary address is not verified if it is a placeholder, or if several imported users share it. */
export async function findVerifiedPrimaryEmail(db: Db, userId: number): Promise<string | undefined> {
  const address = (await db.prisma.user.findUnique({ where: { id: userId } }))?.email
  if (!address) return undefined
  return (await findVerifiedContact(db, { kind: 'email', address }))?.userId === userId ? address : undefined
}

/**
 * Refuses if another user has verified the address. Unverified contacts do not count. Returns the key under which this
 * user has the address, or will get it.
 */
export async function assertAddressAvailable(
  db: Db,
  address: ContactAddress,
  exceptUserId?: number,
): Promise<Pick<Contact, 'kind' | 'addressKey'>> {
  const existing = await findVerifiedContact(db, address)
  if (existing && existing.userId !== exceptUserId) {
    refuse(`${address.kind}_unique`, `${address.address} belongs to another user.`, address.kind)
  }
  return { kind: address.kind, addressKey: existing?.addressKey ?? nameKey(address.address) }
}

/**
 * Marks an address as verified for a user, and deletes other users' unverified contacts with that address. Returns the
 * ids of those users.
 */
export async function saveVerifiedContact(
  change: Change,
  userId: number,
  address: ContactAddress,
): Promise<number[]> {
  const key = await assertAddressAvailable(change, address, userId)
  const dropped = await change.tuples<[userId: number]>(
    'DELETE FROM contacts WHERE kind = $1 AND address_key = $2 AND user_id <> $3 RETURNING user_id',
    [key.kind, key.addressKey, userId],
  )
  const verified = { address: address.address, verifiedAt: change.now }
  await change.prisma.contact.upsert({
    where: { userId_kind_addressKey: { ...key, userId } },
    create: { ...key, ...verified, userId, createdAt: change.now },
    update: { ...verified, links: { deleteMany: { purpose: 'verification' } } },
  })
  return dropped.flat()
}
