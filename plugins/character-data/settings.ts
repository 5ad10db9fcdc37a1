import { z } from '@muster-auth/sdk'
import { FETCHED_SECTIONS } from './sections.ts'

export const settingsSchema = z
  .strictObject({
    maxAgeDays: z.int().min(1).max(365).default(3),
    alwaysKeep: z.array(z.enum(FETCHED_SECTIONS)).default([]),
    refreshHours: z.int().min(1).default(6),
    roleDelayMinutes: z.int().min(0).max(240).default(80),
  })
  .refine(({ refreshHours, maxAgeDays }) => refreshHours <= 8 * maxAgeDays, {
    path: ['refreshHours'],
    message: 'Expected at most 8 hours for each of the maxAgeDays, so that data can outlast a failed fetch',
  })

/** The settings as an operator writes them. docs/character-data.md describes each. */
export type CharacterDataSettings = z.input<typeof settingsSchema>

export type Settings = z.output<typeof settingsSchema>
