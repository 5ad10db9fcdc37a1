import { erasePersonalData } from '../audit-log/retention.ts'
import { closeFinishedHolds } from '../brake/holds.ts'
import { emitBeforeUserDeletion } from '../groups/events.ts'
import { moveMembers } from '../groups/members.ts'
import type { Change } from '../platform/change.ts'
import type { Prisma } from '../platform/database/generated/client.ts'
import { translatable } from '../platform/message.ts'
import { eraseStateChanges } from '../states/history.ts'

/** Deletes a user and their personal data. Their characters stay, without an owner. */
export async function eraseUser(change: Change, id: number): Promise<void> {
  const reason = translatable('The user was deleted.')
  const groups = await change.prisma.group.findMany({ where: { memberships: { some: { userId: id } } } })
  await moveMembers(
    change,
    'admin',
    groups.map((group) => ({ group, userId: id, joined: false, reason })),
  )
  await change.prisma.character.updateMany({ where: { ownerId: id }, data: { ownerHash: null } })
  // A service account outlives its user for as long as its plugin is away.
  await change.prisma.serviceAccount.updateMany({
    where: { userId: id },
    data: { importedUsername: null, importedPasswordHash: null },
  })
  await erasePersonalData(change, id)
  await eraseStateChanges(change, id)
  await emitBeforeUserDeletion(change, id)
  const user = await change.prisma.user.delete({ where: { id } })
  await closeFinishedHolds(change)
  change.emit({ type: 'user_deleted', userId: id, data: { username: user.username } })
}

/** Deletes the registrations that were not activated in time, which frees their names. Returns their number. */
export async function eraseExpiredRegistrations(
  change: Change,
  where: Prisma.UserWhereInput = {},
): Promise<number> {
  const expired = await change.prisma.user.findMany({
    where: { ...where, isActive: false, activationDueAt: { lte: change.now } },
  })
  for (const { id } of expired) await eraseUser(change, id)
  return expired.length
}
