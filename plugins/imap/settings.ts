import { backendSettings, z } from '@muster-auth/sdk'

const domain = z.union(
  [
    z.hostname().toLowerCase(),
    z
      .string()
      .regex(/^[\p{L}\p{M}\p{N}-]+(\.[\p{L}\p{M}\p{N}-]+)+$/u)
      .toLowerCase(),
  ],
  'Expected a domain, such as example.org',
)

export const settingsSchema = backendSettings('imap')
  .extend({
    host: z.union([z.hostname(), z.ipv6()], 'Expected a host name or an IP address, without a port'),
    port: z.int().min(1).max(65_535).optional(),
    security: z.enum(['tls', 'starttls']).default('tls'),
    ca: z.string().includes('-----BEGIN CERTIFICATE-----', 'Expected the text of a PEM file').optional(),
    domains: z.array(domain).default([]),
    loginWith: z.enum(['address', 'name']).default('address'),
  })
  .refine(({ linkExisting, domains }) => linkExisting !== 'email' || domains.length > 0, {
    path: ['linkExisting'],
    error: 'Without domains, nobody has an address to be linked by',
  })

/** The settings as an operator writes them. docs/imap.md describes each. */
export type ImapSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
