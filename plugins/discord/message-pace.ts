// Discord publishes no limit for direct messages, but quarantines a bot that sends many in a short time. The pace is
// kept in the single row of `message_pace`, so it holds for all servers together and across restarts.
import { ServiceError, type PluginContext } from '@muster-auth/sdk'
import type { Bot } from './bot.ts'

/** After a quiet time, this many messages may go at once, so that an alert reaches a few admins without delay. */
const BURST = 5
const MINUTE = 60_000
const MAX_PAUSE_MS = 24 * 60 * MINUTE

/**
 * Counts a message, or throws if it has to wait. It never sleeps: the server pauses only the notices, and does not
 * count the wait as a failed attempt.
 */
export async function takeTurn(bot: Bot): Promise<void> {
  const { sql, now } = bot.context
  const intervalMs = Math.ceil(MINUTE / bot.settings.noticesPerMinute)
  const time = now()
  // Turns that were not used are saved up, but no more than a burst.
  const oldestTurn = new Date(time.getTime() - (BURST - 1) * intervalMs)
  const taken = await sql`
    UPDATE message_pace SET pause_reason = NULL,
      next_turn_at = greatest(next_turn_at, ${oldestTurn}) + ${intervalMs} * interval '1 ms'
    WHERE next_turn_at <= ${time} RETURNING true`
  if (taken.length > 0) return
  const [next] = await sql<{ at: Date }>`SELECT next_turn_at AS at FROM message_pace`
  const waitMs = next ? next.at.getTime() - time.getTime() : intervalMs
  throw ServiceError.retryAfter(waitMs, 'Direct messages are paced.')
}

/** Starts a pause, which is twice as long for each earlier pause since the last message that arrived. */
export async function pauseMessages(
  { context }: Bot,
  firstMs: number,
  reason: string,
): Promise<ServiceError> {
  const { sql, now, log } = context
  const [row] = await sql<{ count: number }>`SELECT pause_count AS count FROM message_pace`
  const pauseMs = Math.min(firstMs * 2 ** (row?.count ?? 0), MAX_PAUSE_MS)
  const endsAt = new Date(now().getTime() + pauseMs)
  await sql`
    UPDATE message_pace SET next_turn_at = ${endsAt}, pause_reason = ${reason}, pause_count = pause_count + 1`
  log.warn('Direct messages are paused', { reason, endsAt })
  return ServiceError.retryAfter(pauseMs, reason)
}

export async function resetPauses({ sql }: PluginContext): Promise<void> {
  await sql`UPDATE message_pace SET pause_count = 0 WHERE pause_count > 0`
}

export async function findPause({ sql, now }: PluginContext) {
  const [pause] = await sql<{ endsAt: Date; reason: string }>`
    SELECT next_turn_at AS "endsAt", pause_reason AS reason FROM message_pace
    WHERE pause_reason IS NOT NULL AND next_turn_at > ${now()}`
  return pause
}
