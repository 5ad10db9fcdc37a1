import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'

declare const settingsSchema: z.ZodObject<
  {
    name: z.ZodDefault<z.ZodString>
    title: z.ZodOptional<z.ZodString>
    username: z.ZodString
    passwordHash: z.ZodString
    isStaff: z.ZodOptional<z.ZodBoolean>
    isSuperuser: z.ZodOptional<z.ZodBoolean>
  },
  z.core.$strict
>
export declare function staticLogin(given: StaticLoginSettings): Plugin
export declare type StaticLoginSettings = z.input<typeof settingsSchema>

export {}
