import { z } from 'zod'
import { retentionDays } from '../platform/setting-types.ts'

/** The settings that docs/audit-log.md describes. */
export const auditLogSettings = z
  .strictObject({
    retentionDays: retentionDays.default(365),
    hourlyPerSource: z.int().min(1).max(1e9).default(50),
    hourlyAnonymous: z.int().min(1).max(1e9).default(200),
  })
  .prefault({})
