import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'

/** docs/operation.md describes these settings. */
export const monitoringSettings = {
  disk: z.strictObject({ minFreeMegabytes: z.int().min(0).max(1e9).default(500) }).prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof monitoringSettings> {}
}
