import { ServiceError, z, type Account } from '@muster-auth/sdk'
import { isRefused, snowflake } from './api.ts'
import type { Bot } from './bot.ts'

const SUPPRESS_EMBEDS = 1 << 2

const channelSchema = z.object({ id: snowflake })

export async function sendDirectMessage(
  { api }: Bot,
  { externalId }: Account,
  content: string,
): Promise<void> {
  if (externalId === null) return
  try {
    const { id } = await api.read(channelSchema, {
      method: 'POST',
      path: '/users/@me/channels',
      body: { recipient_id: externalId },
    })
    const body = { content, allowed_mentions: { parse: [] }, flags: SUPPRESS_EMBEDS }
    await api.send({ method: 'POST', path: `/channels/${id}/messages`, body })
  } catch (error) {
    // As when the user takes no direct messages.
    throw isRefused(error) ? ServiceError.permanent(error.message) : error
  }
}
