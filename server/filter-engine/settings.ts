import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'
import { timeoutMs } from '../platform/setting-types.ts'

/** docs/filters.md describes these settings. */
export const filterSettings = {
  filters: z.strictObject({ timeoutMs: timeoutMs.default(5000) }).prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof filterSettings> {}
}
