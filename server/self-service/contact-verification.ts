import type { ContactAddress } from '../accounts/addresses.ts'
import { assertAddressAvailable, saveVerifiedContact } from '../accounts/ownership.ts'
import { isPlaceholderEmail } from '../accounts/placeholders.ts'
import { saveVerifiedEmail, setPrimaryEmails } from '../accounts/primary-email.ts'
import { setPrimaryPhone } from '../accounts/primary-phone.ts'
import type { Change } from '../platform/change.ts'
import type { Contact, Link, User } from '../platform/database/generated/client.ts'
import { refuse } from '../platform/errors.ts'

const MAX_CONTACTS = 20

/** Adds an address to a user's contacts. Any number of users may have the same unverified address. */
export async function addUnverifiedContact(
  change: Change,
  userId: number,
  contactAddress: ContactAddress,
): Promise<Contact> {
  const { contact } = change.prisma
  const { kind, address } = contactAddress
  if (isPlaceholderEmail(change.app, address)) {
    refuse('placeholder_email', 'That address is a placeholder, and gets no mail.', kind)
  }
  const key = { ...(await assertAddressAvailable(change, contactAddress, userId)), userId }
  const existing = await contact.findUnique({ where: { userId_kind_addressKey: key } })
  if (existing) return existing
  if ((await contact.count({ where: { userId } })) >= MAX_CONTACTS) {
    refuse('too_many_contacts', `An account has at most ${MAX_CONTACTS} addresses and numbers.`, kind)
  }
  return contact.create({ data: { ...key, address, createdAt: change.now } })
}

/**
 * Verifies the contact that a link was sent to. The contact becomes primary if the user has no primary address of that
 * kind, or only a placeholder.
 */
export async function verifyContactByLink(
  change: Change,
  { user, contactId }: Link & { user: User },
): Promise<Contact> {
  const contact = await change.prisma.contact.findUniqueOrThrow({ where: { id: contactId ?? -1 } })
  const { id: userId, email, phone } = user
  if (contact.kind === 'email') await saveVerifiedEmail(change, userId, contact.address)
  else await saveVerifiedContact(change, userId, contact)
  emitContactsChanged(change, userId)

  const isFirst = contact.kind === 'email' ? !email || isPlaceholderEmail(change.app, email) : !phone
  if (isFirst) await makeContactPrimary(change, contact)
  return contact
}

export async function makeContactPrimary(change: Change, { userId, kind, address }: Contact): Promise<void> {
  if (kind === 'email') await setPrimaryEmails(change, [{ userId, email: address }])
  else await setPrimaryPhone(change, userId, address)
}

export function emitContactsChanged(change: Change, userId: number): void {
  change.emit({ type: 'user_updated', userId, data: { fields: ['contacts'] } })
}
