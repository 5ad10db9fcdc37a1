import { Plugin } from '../../@muster-auth/sdk.js'
import { z } from '../../@muster-auth/sdk.js'
export declare function example(given?: ExampleSettings): Plugin
export declare type ExampleSettings = z.input<typeof settings>

declare const settings: z.ZodObject<
  {
    greeting: z.ZodDefault<z.ZodString>
  },
  z.core.$strict
>

export {}
