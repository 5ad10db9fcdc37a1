import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'
import { retentionDays } from '../platform/setting-types.ts'

/** docs/audit-log.md describes these settings. */
export const auditLogSettings = {
  auditLog: z
    .strictObject({
      retentionDays: retentionDays.default(365),
      hourlyPerSource: z.int().min(1).max(1e9).default(50),
      hourlyAnonymous: z.int().min(1).max(1e9).default(200),
    })
    .prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof auditLogSettings> {}
}
