import { z } from 'zod'
import { timeoutMs } from '../platform/setting-types.ts'

const schedule = (cron: string) => z.union([z.string().min(1), z.literal(false)]).default(cron)

/** The settings that docs/services.md describes. */
export const serviceSettings = z
  .strictObject({
    timeoutMs: timeoutMs.default(30_000),
    validationSchedule: schedule('17 */6 * * *'),
    driftSchedule: schedule('47 3 * * *'),
  })
  .prefault({})
