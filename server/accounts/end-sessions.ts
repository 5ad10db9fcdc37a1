import type { Change } from '../platform/change.ts'

/** Ends all of a user's sessions, in whichever store they are, and also ends the user's open subscriptions. */
export async function endSessions(change: Change, userId: number): Promise<void> {
  await change.prisma.user.update({
    where: { id: userId },
    data: { sessionGeneration: { increment: 1 }, sessions: { deleteMany: {} } },
  })
  change.emit({ type: 'sessions_ended', userId, data: {} })
}
