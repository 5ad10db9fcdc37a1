// Validates the values that service hooks return, because no compiler checks a plugin that is written in JavaScript.
import { uniqBy } from 'es-toolkit'
import { z } from 'zod'
import { singleLineText } from '../platform/validation.ts'

const username = singleLineText(255).min(1)

const createParser =
  <Schema extends z.ZodType>(schema: Schema) =>
  (value: unknown): z.output<Schema> => {
    const result = schema.safeParse(value)
    if (result.success) return result.data
    throw new Error(`The plugin's answer is not valid: ${z.prettifyError(result.error)}`)
  }

export const parseNewAccount = createParser(
  z.object({ username, externalId: singleLineText(255).min(1).nullish() }),
)

/** The username and id by which the service knows an account. */
export type ServiceAccountIdentity = ReturnType<typeof parseNewAccount>

const parseRename = createParser(z.object({ username, lostPassword: z.boolean().optional() }))

export type ServiceAccountRename = ReturnType<typeof parseRename>

/** Parses the result of a nickname hook. Returns undefined if the result has no username. */
export const parseNicknameResult = (value: unknown): ServiceAccountRename | undefined =>
  typeof value === 'object' && value !== null && 'username' in value ? parseRename(value) : undefined

export const parseBooleanResult = createParser(z.boolean())

export const parseObservations = createParser(
  z.map(
    z.string(),
    z.object({ groupIds: z.array(z.string()).optional(), nickname: z.string().optional() }).nullish(),
  ),
)

/** Strangers choose these usernames, so an odd one must not make the whole list invalid. */
export const parseUnlinkedAccounts = createParser(
  z
    .array(
      z.object({
        externalId: singleLineText(255).min(1),
        username: z.string(),
        groupIds: z.array(z.string()),
      }),
    )
    .transform((accounts) => uniqBy(accounts, ({ externalId }) => externalId)),
)
