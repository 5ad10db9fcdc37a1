import { z } from 'zod'
import { retentionDays } from '../platform/setting-types.ts'

/** docs/smart-groups.md describes each. */
export const smartGroupSettings = {
  smartGroups: z
    .strictObject({
      sweepSchedule: z.string().min(1).default('7 * * * *'),
      runRetentionDays: retentionDays.default(30),
    })
    .prefault({}),
  brake: z
    .strictObject({
      users: z.int().min(0).default(10),
      percent: z.number().min(0).max(100).default(20),
    })
    .prefault({}),
}
