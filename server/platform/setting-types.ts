// Kinds of value that several settings have.
import { z } from 'zod'

export const httpUrl = z.url({ protocol: /^https?$/, error: 'Expected an http or https URL' })

/** How long a call to a plugin or to another system may take. */
export const timeoutMs = z.int().min(1).max(600_000)

/** How long something is kept. */
export const retentionDays = z.number().positive().max(36_500)

/** Names in the order in which they are tried. */
export const orderedNames = z
  .array(z.string())
  .refine((names) => new Set(names).size === names.length, 'A name is listed twice')
