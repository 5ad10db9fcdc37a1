import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare function imap(given: ImapSettings): Plugin
export declare type ImapSettings = z.input<typeof settingsSchema>

declare const settingsSchema: z.ZodObject<
  {
    name: z.ZodDefault<z.ZodString>
    title: z.ZodOptional<z.ZodString>
    createUsers: z.ZodOptional<z.ZodBoolean>
    linkExisting: z.ZodOptional<
      z.ZodEnum<{
        email: 'email'
        username: 'username'
      }>
    >
    timeoutMs: z.ZodOptional<z.ZodInt>
    host: z.ZodUnion<readonly [z.ZodCustomStringFormat<'hostname'>, z.ZodIPv6]>
    port: z.ZodOptional<z.ZodInt>
    security: z.ZodDefault<
      z.ZodEnum<{
        starttls: 'starttls'
        tls: 'tls'
      }>
    >
    ca: z.ZodOptional<z.ZodString>
    domains: z.ZodDefault<z.ZodArray<z.ZodCustomStringFormat<'hostname'>>>
    loginWith: z.ZodDefault<
      z.ZodEnum<{
        address: 'address'
        name: 'name'
      }>
    >
  },
  z.core.$strict
>

export {}
