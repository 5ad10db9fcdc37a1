import { z } from '@muster-auth/sdk'

export const settingsSchema = z.strictObject({
  greeting: z.string().min(1).default('Make yourself at home.'),
})

/** The settings as an operator writes them. */
export type ExampleSettings = z.input<typeof settingsSchema>
