// Removes what an intruder may have added to an account.
import { updateCharacter } from '../characters/manage.ts'
import { isManagedBackend, removeIdentity } from '../login/unlink.ts'
import { systemActor } from '../platform/access/actor.ts'
import type { Change } from '../platform/change.ts'
import { emitContactsChanged } from './contact-verification.ts'
import { isPrimaryContact } from './contacts.ts'

/**
 * Removes a user's identities, API tokens and further addresses, and forgets the proofs of their characters. Only the
 * operator removes an identity that a backend syncs, or a user could keep their account after the backend drops them.
 */
export async function removeLoginMethods(
  change: Change,
  userId: number,
  keptContactId: number | null = null,
): Promise<void> {
  const { app, actor, prisma } = change
  const { identities, apiTokens, contacts, characters, ...user } = await prisma.user.findUniqueOrThrow({
    where: { id: userId },
    include: { identities: true, apiTokens: true, contacts: true, characters: true },
  })

  for (const { backendId } of identities) {
    if (actor.isSuperuser || !isManagedBackend(app, backendId)) await removeIdentity(change, user, backendId)
  }

  await prisma.apiToken.deleteMany({ where: { userId } })
  for (const { id } of apiTokens)
    change.emit({ type: 'token_revoked', userId, data: { tokenId: String(id) } })

  // An endpoint without an owner sends nothing until an admin takes it over.
  await prisma.webhookEndpoint.updateMany({ where: { ownerId: userId }, data: { ownerId: null } })

  const removed = contacts.filter(
    (contact) => contact.id !== keptContactId && !isPrimaryContact(contact, user),
  )
  await prisma.contact.deleteMany({ where: { id: { in: removed.map(({ id }) => id) } } })
  if (removed.length > 0) emitContactsChanged(change, userId)

  // The characters stay, so that the user keeps their state and groups.
  for (const { id, ownerHash } of characters) {
    if (ownerHash !== null) await updateCharacter(app, systemActor(actor.name), { id, ownerHash: null })
  }
  await prisma.ownershipRecord.updateMany({ where: { userId }, data: { ownerHash: null } })
}
