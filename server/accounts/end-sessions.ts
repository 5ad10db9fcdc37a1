import type { Change } from '../platform/change.ts'

/** Ends all of some users' sessions, in whichever store they are, and also ends their open subscriptions. */
export async function endSessions(change: Change, ...userIds: number[]): Promise<void> {
  await change.query(
    `WITH ended AS (DELETE FROM sessions WHERE user_id = ANY($1))
     UPDATE users SET session_generation = session_generation + 1 WHERE id = ANY($1)`,
    [userIds],
  )
  for (const userId of userIds) change.emit({ type: 'sessions_ended', userId, data: {} })
}
