import { EventDefinition } from '../../@muster-auth/sdk.js'
import { Plugin } from '../../@muster-auth/sdk.js'
import type { PluginContext } from '../../@muster-auth/sdk.js'
import type { User } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare function getPlaceholderUsers({ users }: Pick<PluginContext, 'users'>): Promise<User[]>
export declare function isPlaceholderEmail(
  email: string | null | undefined,
  context?: Pick<PluginContext, 'users'>,
): boolean
export declare function makePlaceholderEmail(
  {
    username,
    id,
  }: {
    readonly username: string
    readonly id?: string | undefined
  },
  domain?: string,
): string
export declare const placeholderEmailReplaced: EventDefinition<
  z.ZodObject<
    {
      oldEmail: z.ZodString
      newEmail: z.ZodString
    },
    z.core.$strip
  >
>

declare const settingsSchema: z.ZodObject<
  {
    domain: z.ZodDefault<z.ZodString>
    limit: z.ZodDefault<z.ZodInt>
    schedule: z.ZodDefault<z.ZodUnion<readonly [z.ZodString, z.ZodLiteral<false>]>>
  },
  z.core.$strict
>
export declare function skipEmail(given?: SkipEmailSettings): Plugin
export declare type SkipEmailSettings = z.input<typeof settingsSchema>

export {}
