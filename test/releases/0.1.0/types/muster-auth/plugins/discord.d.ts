import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare function discord(given: DiscordSettings): Plugin
export declare type DiscordSettings = z.input<typeof settingsSchema>

declare const settingsSchema: z.ZodObject<
  {
    clientId: z.ZodString
    clientSecret: z.ZodString
    botToken: z.ZodString
    guildId: z.ZodString
    takeOverRoleIds: z.ZodDefault<z.ZodArray<z.ZodString>>
    syncNicknames: z.ZodDefault<z.ZodBoolean>
    sendNotices: z.ZodDefault<z.ZodBoolean>
    requestsPerSecond: z.ZodDefault<z.ZodInt>
    timeoutMs: z.ZodDefault<z.ZodInt>
    apiUrl: z.ZodDefault<z.ZodPipe<z.ZodURL, z.ZodTransform<string, string>>>
  },
  z.core.$strict
>

export {}
