import { z } from '@muster-auth/sdk'
import { FETCHED_SECTIONS } from './sections.ts'

export const settingsSchema = z.strictObject({
  maxAgeDays: z.int().min(1).max(365).default(3),
  alwaysKeep: z.array(z.enum(FETCHED_SECTIONS)).default([]),
})

/** The settings as an operator writes them. docs/character-data.md describes each. */
export type CharacterDataSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
