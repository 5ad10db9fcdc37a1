import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'
import { httpUrl, timeoutMs } from '../platform/setting-types.ts'

/** docs/notifications.md describes these settings. */
export const webhookSettings = {
  webhooks: z
    .strictObject({
      allowedOrigins: z
        .array(httpUrl.transform((url) => new URL(url).origin))
        .default(
          ['discord', 'ptb.discord', 'canary.discord', 'discordapp'].map((name) => `https://${name}.com`),
        ),
      timeoutMs: timeoutMs.default(10_000),
    })
    .prefault({}),
}

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof webhookSettings> {}
}
