import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { refuse } from '../platform/errors.ts'
import { toContactKey, type ContactAddress } from './addresses.ts'

/** The one contact, with its user, in which an address is verified. */
export const findVerifiedContact = (db: Db, address: ContactAddress) =>
  db.prisma.contact.findFirst({
    where: { ...toContactKey(address), verifiedAt: { not: null } },
    include: { user: true },
  })

/** Only a verified address is in the way. A mere claim never is. */
export async function assertAddressAvailable(
  db: Db,
  address: ContactAddress,
  exceptUserId?: number,
): Promise<void> {
  const existing = await findVerifiedContact(db, address)
  if (existing && existing.userId !== exceptUserId) {
    refuse(`${address.kind}_unique`, `${address.address} belongs to another user.`, address.kind)
  }
}

/** Records an address as the user's own, and drops everybody else's claim to it. Returns whose were dropped. */
export async function saveVerifiedContact(
  change: Change,
  userId: number,
  address: ContactAddress,
): Promise<number[]> {
  await assertAddressAvailable(change, address, userId)
  const key = toContactKey(address)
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
