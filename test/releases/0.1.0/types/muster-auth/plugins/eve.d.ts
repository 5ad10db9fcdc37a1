import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare function eve(given: EveSettings): Plugin
export declare type EveSettings = z.input<typeof settingsSchema>

declare const settingsSchema: z.ZodObject<
  {
    clientId: z.ZodString
    contactEmail: z.ZodEmail
    createUsers: z.ZodDefault<z.ZodBoolean>
    schedule: z.ZodDefault<z.ZodUnion<readonly [z.ZodString, z.ZodLiteral<false>]>>
    timeoutMs: z.ZodDefault<z.ZodInt>
    ssoUrl: z.ZodDefault<z.ZodPipe<z.ZodURL, z.ZodTransform<string, string>>>
    esiUrl: z.ZodDefault<z.ZodPipe<z.ZodURL, z.ZodTransform<string, string>>>
  },
  z.core.$strict
>

export {}
