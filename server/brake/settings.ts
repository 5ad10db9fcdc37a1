import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'

/** docs/smart-groups.md describes these settings. */
export const brakeSettings = {
  brake: z
    .strictObject({
      users: z.int().min(0).default(10),
      percent: z.number().min(0).max(100).default(20),
    })
    .prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof brakeSettings> {}
}
