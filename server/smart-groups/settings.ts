import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'
import { retentionDays } from '../platform/setting-types.ts'

/** docs/smart-groups.md describes these settings. */
export const smartGroupSettings = {
  smartGroups: z
    .strictObject({
      sweepSchedule: z.string().min(1).default('7 * * * *'),
      runRetentionDays: retentionDays.default(30),
    })
    .prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof smartGroupSettings> {}
}
