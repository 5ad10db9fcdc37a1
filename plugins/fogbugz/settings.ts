import { backendSettings, z } from '@muster-auth/sdk'

const offByDefault = z.boolean().default(false)

export const settingsSchema = backendSettings('fogbugz')
  .omit({ createUsers: true })
  .extend({
    server: z
      .url({ protocol: /^https?$/, error: 'Expected an http or https URL' })
      .regex(/^[^@?#]*$/, 'Expected no credentials, query or fragment in it')
      .transform((url) => url.replace(/\/?$/, '/')),
    ca: z.string().includes('-----BEGIN CERTIFICATE-----', 'Expected the text of a PEM file').optional(),
    linkExisting: z
      .literal(
        ['email', false],
        "Expected 'email' or false. People can log on with a full name of their own choice",
      )
      .default('email'),
    autoCreateUsers: offByDefault,
    allowCommunity: offByDefault,
    serverUsesLdap: offByDefault,
    mapAdminAsStaff: offByDefault,
    mapAdminAsSuper: offByDefault,
    enableProfile: offByDefault,
    enableProfileToken: offByDefault,
  })

/** The settings as an operator writes them. docs/fogbugz.md describes each. */
export type FogbugzSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
