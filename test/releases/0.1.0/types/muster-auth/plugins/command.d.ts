import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare function command(given: CommandSettings): Plugin
export declare type CommandSettings = z.input<typeof settingsSchema>

declare const settingsSchema: z.ZodObject<
  {
    name: z.ZodDefault<z.ZodString>
    title: z.ZodOptional<z.ZodString>
    createUsers: z.ZodOptional<z.ZodBoolean>
    timeoutMs: z.ZodOptional<z.ZodInt>
    program: z.ZodString
    args: z.ZodDefault<z.ZodArray<z.ZodString>>
    env: z.ZodDefault<z.ZodRecord<z.ZodString, z.ZodString>>
    passwordVia: z.ZodDefault<
      z.ZodEnum<{
        argument: 'argument'
        stdin: 'stdin'
      }>
    >
    outageCodes: z.ZodDefault<z.ZodArray<z.ZodInt>>
    concurrency: z.ZodDefault<z.ZodInt>
    caseSensitive: z.ZodDefault<z.ZodBoolean>
    linkExisting: z.ZodOptional<z.ZodLiteral<'username'>>
  },
  z.core.$strict
>

export {}
