import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare function fogbugz(given: FogbugzSettings): Plugin
export declare type FogbugzSettings = z.input<typeof settingsSchema>

declare const settingsSchema: z.ZodObject<
  {
    name: z.ZodDefault<z.ZodString>
    title: z.ZodOptional<z.ZodString>
    timeoutMs: z.ZodOptional<z.ZodInt>
    server: z.ZodPipe<z.ZodURL, z.ZodTransform<string, string>>
    ca: z.ZodOptional<z.ZodString>
    linkExisting: z.ZodDefault<z.ZodLiteral<'email' | false>>
    autoCreateUsers: z.ZodDefault<z.ZodBoolean>
    allowCommunity: z.ZodDefault<z.ZodBoolean>
    serverUsesLdap: z.ZodDefault<z.ZodBoolean>
    mapAdminAsStaff: z.ZodDefault<z.ZodBoolean>
    mapAdminAsSuper: z.ZodDefault<z.ZodBoolean>
    enableProfile: z.ZodDefault<z.ZodBoolean>
    enableProfileToken: z.ZodDefault<z.ZodBoolean>
  },
  z.core.$strict
>

export {}
