import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'
import { timeoutMs } from '../platform/setting-types.ts'

const schedule = (cron: string) => z.union([z.string().min(1), z.literal(false)]).default(cron)

/** docs/services.md describes these settings. */
export const serviceSettings = {
  services: z
    .strictObject({
      timeoutMs: timeoutMs.default(30_000),
      validationSchedule: schedule('17 */6 * * *'),
      driftSchedule: schedule('47 3 * * *'),
    })
    .prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof serviceSettings> {}
}
