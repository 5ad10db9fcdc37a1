import { backendSettings, z } from '@muster-auth/sdk'

export const settingsSchema = backendSettings('http-auth').extend({
  url: z
    .url({ protocol: /^https?$/, error: 'Expected an http or https URL' })
    .refine((url) => !URL.parse(url)?.username && !URL.parse(url)?.password, 'Expected no credentials in it'),
  ca: z.string().includes('-----BEGIN CERTIFICATE-----', 'Expected the text of a PEM file').optional(),
  caseSensitive: z.boolean().default(false),
  keepPassword: z.boolean().default(false),
  linkExisting: z.literal('username').optional(),
})

/** The settings as an operator writes them. docs/http-auth.md describes each. */
export type HttpAuthSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
