import { z } from 'zod'

/** docs/smart-groups.md describes each. */
export const smartGroupSettings = {
  smartGroups: z
    .strictObject({
      sweepSchedule: z.string().min(1).default('7 * * * *'),
      runRetentionDays: z.number().positive().max(36_500).default(30),
    })
    .prefault({}),
  brake: z
    .strictObject({
      users: z.int().min(0).default(10),
      percent: z.number().min(0).max(100).default(20),
    })
    .prefault({}),
}
