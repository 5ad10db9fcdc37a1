import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'

/** docs/brake.md describes these settings. */
export const brakeSettings = {
  brake: z
    .strictObject({
      users: z.int().min(0).default(10),
      percent: z.number().min(0).max(100).default(20),
      closingDelayMinutes: z.number().min(0).max(10_080).default(5),
      reminderHours: z.number().min(1).max(8760).default(24),
    })
    .prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof brakeSettings> {}
}
