// What hooks return is checked, since a plugin in JavaScript has no compiler to do it.
import { z } from 'zod'
import { singleLineText } from '../platform/validation.ts'

const username = singleLineText(255).min(1)

const readerOf =
  <Schema extends z.ZodType>(schema: Schema) =>
  (answer: unknown): z.output<Schema> => {
    const result = schema.safeParse(answer)
    if (result.success) return result.data
    throw new Error(`The plugin's answer is not valid: ${z.prettifyError(result.error)}`)
  }

export const readNewAccount = readerOf(
  z.object({ username, externalId: singleLineText(255).min(1).nullish() }),
)

export type Identity = ReturnType<typeof readNewAccount>

const readRenaming = readerOf(z.object({ username }))

/** The new username that a nickname brought, if it did. */
export const readUsername = (answer: unknown): string | undefined =>
  typeof answer === 'object' && answer !== null && 'username' in answer
    ? readRenaming(answer).username
    : undefined

export const readBoolean = readerOf(z.boolean())

export const readObservations = readerOf(
  z.map(
    z.string(),
    z.object({ groupIds: z.array(z.string()).optional(), nickname: z.string().optional() }).nullish(),
  ),
)
