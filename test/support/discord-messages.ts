import { z } from 'zod'
import { parseOrThrow, throwApiError, type FakeGuild } from './discord-guild.ts'

const message = z.strictObject({
  content: z.string().min(1).max(2000),
  allowed_mentions: z.strictObject({ parse: z.array(z.string()) }).optional(),
  flags: z.int().optional(),
})

// Discord does not publish these limits. They follow what the owners of bots have reported.
const OPENINGS_PER_MINUTE = 10
const MESSAGES_UNTIL_QUARANTINE = 25
const QUARANTINE_WINDOW_MS = 300_000

/** Direct messages, with Discord's defences against spam. */
export function createFakeDirectMessages(guild: FakeGuild, now: () => number) {
  const openings: number[] = []
  const sendings: number[] = []
  /** The recipient of each channel, by its id. */
  const channels = new Map<string, string>()
  const messages: ({ to: string } & z.output<typeof message>)[] = []
  const closedInboxes = new Set<string>()
  const antiSpam = { isQuarantined: false, refusesOpenings: false }

  const countAttempt = (times: number[], windowMs: number) => {
    times.push(now())
    return times.filter((time) => time > now() - windowMs).length
  }

  function open(body: unknown) {
    const { recipient_id: to } = parseOrThrow(z.strictObject({ recipient_id: z.string() }), body)
    if (antiSpam.isQuarantined)
      throwApiError(403, 20_026, 'Your bot has been flagged by our anti-spam system')
    if (countAttempt(openings, 60_000) > OPENINGS_PER_MINUTE || antiSpam.refusesOpenings)
      throwApiError(400, 40_003, 'You are opening direct messages too fast.')
    const id = [...channels].find(([, recipient]) => recipient === to)?.[0] ?? guild.newId()
    channels.set(id, to)
    return { id }
  }

  function send(channelId: string, body: unknown) {
    const to = channels.get(channelId) ?? throwApiError(404, 10_003, 'Unknown Channel')
    if (countAttempt(sendings, QUARANTINE_WINDOW_MS) > MESSAGES_UNTIL_QUARANTINE)
      antiSpam.isQuarantined = true
    if (closedInboxes.has(to)) throwApiError(403, 50_007, 'Cannot send messages to this user')
    if (!guild.members.has(to)) throwApiError(403, 50_278, 'Cannot send messages to this user')
    messages.push({ to, ...parseOrThrow(message, body) })
    return { id: guild.newId() }
  }

  return { open, send, channels, messages, closedInboxes, antiSpam }
}
