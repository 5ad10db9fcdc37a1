import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare function httpAuth(given: HttpAuthSettings): Plugin
export declare type HttpAuthSettings = z.input<typeof settingsSchema>

declare const settingsSchema: z.ZodObject<
  {
    name: z.ZodDefault<z.ZodString>
    title: z.ZodOptional<z.ZodString>
    createUsers: z.ZodOptional<z.ZodBoolean>
    timeoutMs: z.ZodOptional<z.ZodInt>
    url: z.ZodURL
    ca: z.ZodOptional<z.ZodString>
    caseSensitive: z.ZodDefault<z.ZodBoolean>
    linkExisting: z.ZodOptional<z.ZodLiteral<'username'>>
  },
  z.core.$strict
>

export {}
