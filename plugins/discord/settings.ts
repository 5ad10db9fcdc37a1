import { z } from '@muster-auth/sdk'

const ID_ERROR = 'Expected a Discord id: digits, in quotes'
const id = z.string(ID_ERROR).regex(/^\d{1,20}$/, ID_ERROR)
const secret = z.string().regex(/^[!-~]+$/, 'Expected the secret alone, without spaces')

export const settingsSchema = z.strictObject({
  clientId: id,
  clientSecret: secret,
  botToken: secret,
  guildId: id,
  takeOverRoleIds: z.array(id).default([]),
  syncNicknames: z.boolean().default(true),
  sendNotices: z.boolean().default(true),
  noticesPerMinute: z.number().min(0.01).max(60).default(3),
  requestsPerSecond: z.int().min(1).max(1200).default(50),
  timeoutMs: z.int().min(1).max(60_000).default(10_000),
  apiUrl: z
    .url({ protocol: /^https?$/, error: 'Expected an http or https URL' })
    .refine((url) => !/[@?#]/.test(url), 'Expected a URL without credentials or a query')
    .transform((url) => url.replace(/\/+$/, ''))
    .default('https://discord.com/api/v10'),
})

/** The settings as an operator writes them. docs/discord.md describes each. */
export type DiscordSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
