import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'
import { orderedNames, timeoutMs } from '../platform/setting-types.ts'

const limit = (attempts: number) =>
  z
    .strictObject({
      attempts: z.int().min(1).max(1e9).default(attempts),
      windowMinutes: z.number().positive().max(525_600).default(15),
    })
    .prefault({})

/** docs/backends.md and docs/sessions.md describe these settings. */
export const loginSettings = {
  backends: orderedNames.optional(),
  login: z
    .strictObject({
      perAccount: limit(10),
      perAddress: limit(100),
      recentMinutes: z.number().positive().max(525_600).default(10),
      timeoutMs: timeoutMs.default(10_000),
    })
    .prefault({}),
  backendSync: z
    .strictObject({
      maxLosses: z.int().min(0).default(5),
      maxLossShare: z.number().min(0).max(1).default(0.1),
    })
    .prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof loginSettings> {}
}
