import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare function mumble(given?: MumbleSettings): Plugin
export declare type MumbleSettings = z.input<typeof settingsSchema>

declare const settingsSchema: z.ZodObject<
  {
    host: z.ZodDefault<z.ZodString>
    port: z.ZodDefault<z.ZodInt>
    secret: z.ZodOptional<z.ZodString>
    serverId: z.ZodDefault<z.ZodInt32>
    url: z.ZodOptional<z.ZodURL>
    extraNameCharacters: z.ZodDefault<z.ZodString>
    allowGuests: z.ZodDefault<z.ZodBoolean>
    timeoutMs: z.ZodDefault<z.ZodInt>
  },
  z.core.$strict
>

export {}
