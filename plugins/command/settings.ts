import { isAbsolute } from 'node:path'
import { backendSettings, z } from '@muster-auth/sdk'

/**
 * These mean "try again" in sysexits.h (75) and checkpassword (111), and "cannot run" and "not found" in a
 * shell.
 */
const DEFAULT_OUTAGE_CODES = [75, 111, 126, 127]

export const settingsSchema = backendSettings('command').extend({
  program: z.string().refine(isAbsolute, 'Expected an absolute path. Arguments go in args'),
  args: z.array(z.string()).default([]),
  env: z.record(z.string(), z.string()).default({}),
  passwordVia: z.enum(['stdin', 'argument']).default('stdin'),
  outageCodes: z.array(z.int().min(1).max(255)).default(DEFAULT_OUTAGE_CODES),
  concurrency: z.int().min(1).default(8),
  caseSensitive: z.boolean().default(false),
  keepPassword: z.boolean().default(false),
  linkExisting: z.literal('username').optional(),
})

/** The settings as an operator writes them. docs/command.md describes each. */
export type CommandSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
