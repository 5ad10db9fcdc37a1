import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'

export declare type ConsoleSettings = z.input<typeof settingsSchema>

declare const settingsSchema: z.ZodObject<
  {
    name: z.ZodDefault<z.ZodString>
    logo: z.ZodOptional<z.ZodString>
    colors: z.ZodDefault<
      z.ZodObject<
        {
          accent: z.ZodOptional<z.ZodString>
          menu: z.ZodOptional<z.ZodString>
        },
        z.core.$strict
      >
    >
    portraits: z.ZodDefault<z.ZodBoolean>
    pages: z.ZodDefault<
      z.ZodObject<
        {
          login: z.ZodOptional<z.ZodString>
          register: z.ZodOptional<z.ZodString>
          forgotPassword: z.ZodOptional<z.ZodString>
        },
        z.core.$strict
      >
    >
  },
  z.core.$strict
>
declare function webConsole(given?: ConsoleSettings): Plugin
export { webConsole as console }
export { webConsole }

export {}
