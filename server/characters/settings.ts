import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'

/** docs/eve.md describes these settings. */
export const characterSettings = {
  characters: z.strictObject({ altRemovalNeedsApproval: z.boolean().default(false) }).prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof characterSettings> {}
}
