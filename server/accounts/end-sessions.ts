import type { Change } from '../platform/change.ts'

/** Ends every session that a user has, whichever store keeps it, and their open subscriptions with it. */
export async function endSessions(change: Change, userId: number): Promise<void> {
  await change.prisma.user.update({
    where: { id: userId },
    data: { sessionGeneration: { increment: 1 }, sessions: { deleteMany: {} } },
  })
  change.emit({ type: 'sessions_ended', userId, data: {} })
}
