import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'
import { retentionDays } from '../platform/setting-types.ts'

/** docs/notifications.md describes these settings. */
export const notificationSettings = {
  notifications: z.strictObject({ retentionDays: retentionDays.default(180) }).prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof notificationSettings> {}
}
