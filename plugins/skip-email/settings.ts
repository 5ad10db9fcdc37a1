import { z } from '@muster-auth/sdk'
import { DEFAULT_DOMAIN, MAX_DOMAIN_LENGTH } from './address.ts'

export const settingsSchema = z.strictObject({
  domain: z
    .string()
    .toLowerCase()
    .max(MAX_DOMAIN_LENGTH)
    .regex(
      /^[\p{L}\p{N}_-]+(\.[\p{L}\p{N}_-]+)+$/u,
      `Expected a domain with a dot and without "@" or white space, such as ${DEFAULT_DOMAIN}`,
    )
    .default(DEFAULT_DOMAIN),
  limit: z.int().min(1).default(5000),
  schedule: z
    .union([z.string().min(1), z.literal(false)], 'Expected a cron expression, or false')
    .default('17 4 * * *'),
})

/** The settings as an operator writes them. docs/placeholder-emails.md describes each. */
export type SkipEmailSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
