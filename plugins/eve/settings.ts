import { z } from '@muster-auth/sdk'

const baseUrl = z.url({ protocol: /^https?$/ }).transform((url) => url.replace(/\/+$/, ''))

export const scopeSchema = z
  .string()
  .regex(/^[\w.:-]{1,100}$/, 'Expected one scope, such as esi-skills.read_skills.v1')

export const settingsSchema = z.strictObject({
  clientId: z.string('Expected the client id of your application at EVE').trim().min(1),
  clientSecret: z.string().trim().min(1).optional(),
  scopes: z.array(scopeSchema).default([]),
  callbackPath: z
    .string()
    .regex(/^(\/[\w.~-]+)+\/?$/, 'Expected a path such as /sso/callback')
    .default('/auth/eve/callback'),
  mainOnly: z.boolean().default(false),
  contactEmail: z.email("Expected an address at which EVE's developers can reach you"),
  createUsers: z.boolean().default(true),
  schedule: z
    .union([z.string().min(1), z.literal(false)], 'Expected a cron expression, or false')
    .default('*/10 * * * *'),
  timeoutMs: z.int().min(1).max(60_000).default(5000),
  ssoUrl: baseUrl.default('https://login.eveonline.com'),
  esiUrl: baseUrl.default('https://esi.evetech.net'),
})

/** The settings as an operator writes them. docs/eve.md describes each. */
export type EveSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
