import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'
import { orderedNames } from '../platform/setting-types.ts'

/** docs/sessions.md describes these settings. */
export const sessionSettings = {
  extractors: orderedNames.optional(),
  tryNextExtractor: z.boolean().default(false),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof sessionSettings> {}
}
