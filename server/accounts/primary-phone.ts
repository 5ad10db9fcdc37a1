import type { Change } from '../platform/change.ts'
import { saveVerifiedContact } from './ownership.ts'

/** Every change of a primary number goes through this function. The user's contacts are not changed. */
export async function setPrimaryPhone(change: Change, userId: number, phone: string | null): Promise<void> {
  await change.prisma.user.update({
    where: { id: userId },
    data: { phone, links: { deleteMany: { purpose: 'reset' } } },
  })
  change.emit({ type: 'user_updated', userId, data: { fields: ['phone'] } })
}

/** Replaces the primary number for an admin. The new number counts as verified, and the old number is removed. */
export async function replacePhone(change: Change, userId: number, phone: string | null): Promise<void> {
  const { phone: old } = await change.prisma.user.findUniqueOrThrow({ where: { id: userId } })
  if (old === phone) return
  if (old) await change.prisma.contact.deleteMany({ where: { userId, kind: 'phone', address: old } })
  if (phone) await saveVerifiedContact(change, userId, { kind: 'phone', address: phone })
  await setPrimaryPhone(change, userId, phone)
}
