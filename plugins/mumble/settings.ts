import { z } from '@muster-auth/sdk'

// A host becomes part of an Ice proxy string, where other characters have a meaning.
const hostSchema = z
  .string()
  .refine(
    (host) => /^[\w.-]+$/.test(host) || z.ipv6().safeParse(host).success,
    'Expected a host name or an IP address, without a port',
  )
  .default('127.0.0.1')

export const settingsSchema = z.strictObject({
  host: hostSchema,
  port: z.int().min(1).max(65_535).default(6502),
  secret: z.string().optional(),
  serverId: z.int32().min(0).default(1),
  url: z.url({ protocol: /^(?:mumble|https?)$/, error: 'Expected a mumble, http or https URL' }).optional(),
  extraNameCharacters: z
    .string()
    .regex(/^\P{C}*$/u, 'Expected printable characters')
    .default(''),
  allowGuests: z.boolean().default(false),
  acceptImportedPasswords: z.boolean().default(true),
  authenticatorHost: hostSchema,
  authenticatorPort: z.int().min(0).max(65_535).default(0),
  authenticatorTimeoutMs: z.int().min(1).max(120_000).default(3000),
  timeoutMs: z.int().min(1).max(120_000).default(10_000),
})

/** The settings as an operator writes them. docs/mumble.md describes each. */
export type MumbleSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
