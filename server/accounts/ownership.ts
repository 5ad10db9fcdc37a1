import type { Change } from '../platform/change.ts'
import type { Db } from '../platform/database/client.ts'
import { refuse } from '../platform/errors.ts'
import { keyOf, type Address } from './addresses.ts'

/** The one contact, with its user, in which an address is verified. */
export const findVerified = (db: Db, address: Address) =>
  db.prisma.contact.findFirst({
    where: { ...keyOf(address), verifiedAt: { not: null } },
    include: { user: true },
  })

/** Only a verified address is in the way. A mere claim never is. */
export async function assertUnowned(db: Db, address: Address, exceptBy?: number): Promise<void> {
  const owned = await findVerified(db, address)
  if (owned && owned.userId !== exceptBy) {
    refuse(`${address.kind}_unique`, `${address.address} belongs to another user.`, address.kind)
  }
}

/** Records an address as the user's own, and drops everybody else's claim to it. Returns whose were dropped. */
export async function recordOwner(change: Change, userId: number, address: Address): Promise<number[]> {
  await assertUnowned(change, address, userId)
  const key = keyOf(address)
  const dropped = await change.tuples<[userId: number]>(
    'DELETE FROM contacts WHERE kind = $1 AND address_key = $2 AND user_id <> $3 RETURNING user_id',
    [key.kind, key.addressKey, userId],
  )
  const proven = { address: address.address, verifiedAt: change.now }
  await change.prisma.contact.upsert({
    where: { userId_kind_addressKey: { ...key, userId } },
    create: { ...key, ...proven, userId, createdAt: change.now },
    update: { ...proven, links: { deleteMany: { purpose: 'verification' } } },
  })
  return dropped.flat()
}
