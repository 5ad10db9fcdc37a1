// Sends notices as direct messages. The table `recipients` keeps each member's channel and latest failure.
import { ServiceError, z, type Account, type PluginContext } from '@muster-auth/sdk'
import type { Bot } from './bot.ts'
import { DiscordError, ERROR_CODES, hasErrorCode, isClientError, snowflake } from './client.ts'
import { pauseMessages, resetPauses, takeTurn } from './message-pace.ts'
import { LongRateLimitError } from './request-queue.ts'

const SUPPRESS_EMBEDS = 1 << 2
const MINUTE = 60_000
const FAILURE_MEMORY_MS = 24 * 60 * MINUTE

/** These errors are about the bot and not about one recipient, so any further message would make them worse. */
const PAUSES = new Map<DiscordError['code'], { readonly ms: number; readonly reason: string }>([
  [
    ERROR_CODES.openingMessagesTooFast,
    { ms: 10 * MINUTE, reason: 'Discord says that the bot opens them too fast. Lower noticesPerMinute.' },
  ],
  [
    ERROR_CODES.messagesDisabled,
    { ms: 10 * MINUTE, reason: 'Discord has turned off the sending of messages for a while.' },
  ],
  [
    ERROR_CODES.botQuarantined,
    { ms: 360 * MINUTE, reason: 'Discord has flagged the bot as spam. Its owner must appeal to Discord.' },
  ],
])

const channelSchema = z.object({ id: snowflake })

async function openChannel({ client, context }: Bot, recipientId: string): Promise<string> {
  const { id } = await client.requestJson(channelSchema, {
    method: 'POST',
    path: '/users/@me/channels',
    body: { recipient_id: recipientId },
  })
  await context.sql`
    INSERT INTO recipients (id, channel_id) VALUES (${recipientId}, ${id})
    ON CONFLICT (id) DO UPDATE SET channel_id = excluded.channel_id`
  return id
}

/** Discord watches how many channels a bot opens, so a member's channel is opened once and then kept. */
async function deliver(bot: Bot, recipientId: string, content: string): Promise<unknown> {
  const body = { content, allowed_mentions: { parse: [] }, flags: SUPPRESS_EMBEDS }
  const post = (id: string) => bot.client.request({ method: 'POST', path: `/channels/${id}/messages`, body })
  const [kept] = await bot.context.sql<{ id: string }>`
    SELECT channel_id AS id FROM recipients WHERE id = ${recipientId} AND channel_id IS NOT NULL`
  try {
    if (kept) return await post(kept.id)
  } catch (error) {
    // The bot has no access to the channel if the operator has replaced the bot that opened it.
    if (!hasErrorCode(error, ERROR_CODES.unknownChannel, ERROR_CODES.missingAccess)) throw error
  }
  return post(await openChannel(bot, recipientId))
}

/** Records a failure, and returns the error that tells the server whether to wait, retry or drop the notice. */
async function handleFailure(bot: Bot, recipientId: string, error: unknown): Promise<unknown> {
  if (error instanceof ServiceError || !(error instanceof Error)) return error
  const pause =
    error instanceof LongRateLimitError
      ? { ms: error.waitMs, reason: error.message }
      : error instanceof DiscordError && PAUSES.get(error.code)
  if (pause) return pauseMessages(bot, pause.ms, pause.reason)

  const { sql, now } = bot.context
  const isInboxClosed = hasErrorCode(error, ERROR_CODES.cannotMessageUser, ERROR_CODES.noMutualGuilds)
  await sql`
    INSERT INTO recipients (id, failed_at, failure, is_inbox_closed)
    VALUES (${recipientId}, ${now()}, ${error.message}, ${isInboxClosed})
    ON CONFLICT (id) DO UPDATE
    SET failed_at = excluded.failed_at, failure = excluded.failure, is_inbox_closed = excluded.is_inbox_closed`
  return isClientError(error) ? ServiceError.permanent(error.message) : error
}

export async function sendDirectMessage(bot: Bot, { externalId }: Account, content: string): Promise<void> {
  if (externalId === null) return
  await takeTurn(bot)
  try {
    await deliver(bot, externalId, content)
  } catch (error) {
    throw await handleFailure(bot, externalId, error)
  }
  await bot.context.sql`UPDATE recipients SET failed_at = NULL, failure = NULL WHERE id = ${externalId}`
  await resetPauses(bot.context)
}

export async function forgetRecipient({ sql }: PluginContext, { externalId }: Account): Promise<void> {
  await sql`DELETE FROM recipients WHERE id = ${externalId}`
}

/** Lists the members whose latest notice has failed within the last day, with the latest failure first. */
export const listRecentFailures = ({ sql, now }: PluginContext) =>
  sql<{ failure: string; isInboxClosed: boolean }>`
    SELECT failure, is_inbox_closed AS "isInboxClosed" FROM recipients
    WHERE failed_at > ${new Date(now().getTime() - FAILURE_MEMORY_MS)} ORDER BY failed_at DESC`
