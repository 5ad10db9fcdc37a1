import { existsSync } from 'node:fs'
import { z } from '@muster-auth/sdk'

const color = z.string().regex(/^#([\da-f]{3}){1,2}$/i, 'Expected a colour such as #0f766e')

const pageUrl = z
  .string()
  .refine(
    (text) => /^(\/(?![/\\])|https?:\/\/)\S*$/.test(text) && URL.canParse(text, 'http://localhost'),
    'Expected an http or https URL, or a path that starts with /',
  )
  .refine(
    (text) => !/^\/(login|register|forgot-password)\/?([?#]|$)/.test(text),
    "This is the console's own page, which would lead to itself",
  )

export const settingsSchema = z.strictObject({
  /** The community's name, in the menu and in the titles of pages. */
  name: z.string().trim().min(1).max(60).default('Muster'),
  /** The path of an image file, which is also the icon of the browser's tab. */
  logo: z
    .string()
    .regex(/\.(svg|png|jpe?g|webp)$/i, { error: 'Expected an SVG, PNG, JPEG or WebP file', abort: true })
    .refine(existsSync, 'There is no such file')
    .optional(),
  /**
   * Only the hue and saturation of these colours are used. The console sets the lightness, so that text stays
   * readable.
   */
  colors: z.strictObject({ accent: color.optional(), menu: color.optional() }).default({}),
  /** Whether browsers load characters' portraits from images.evetech.net. */
  portraits: z.boolean().default(false),
  /** The URLs of the operator's own pages, which replace these pages of the console. */
  pages: z
    .strictObject({
      login: pageUrl.optional(),
      register: pageUrl.optional(),
      forgotPassword: pageUrl.optional(),
    })
    .default({}),
})

export type ConsoleSettings = z.input<typeof settingsSchema>
export type Settings = z.output<typeof settingsSchema>
