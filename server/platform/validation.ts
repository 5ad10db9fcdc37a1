import { z } from 'zod'
import { Refusal, refuse, type Problem } from './errors.ts'

const SINGLE_LINE = /^[^\p{Cc}\p{Cs}]*$/u

/** One line of text, in which spaces at the ends count. */
export const untrimmedLine = (max: number) =>
  z.string().max(max).regex(SINGLE_LINE, 'Control characters are not allowed')

/** One line of text, trimmed. */
export const singleLineText = (max: number) =>
  z.string().trim().max(max).regex(SINGLE_LINE, 'Control characters are not allowed')

/** Text that may span lines. */
export const multilineText = (max: number) =>
  z
    .string()
    .trim()
    .max(max)
    .regex(/^(?:[^\p{Cc}\p{Cs}]|[\t\r\n])*$/u, 'Control characters are not allowed')

export const eveId = z.string().regex(/^[1-9]\d{0,15}$/, 'An EVE id is a positive whole number')

const MAX_ROW_ID = 2 ** 31 - 1

/** Parses an id from the API. A malformed id becomes -1, which no row has. */
export function rowId(id: string): number {
  return /^[1-9]\d*$/.test(id) && Number(id) <= MAX_ROW_ID ? Number(id) : -1
}

/** Like `rowId`, for an argument that may be left out. Prisma ignores a condition that is undefined. */
export const optionalRowId = (id: string | null | undefined): number | undefined =>
  id == null ? undefined : rowId(id)

/** Parses an id that is text. One that PostgreSQL would refuse becomes empty, which no row has. */
export const textId = (id: string): string => (/[\0\p{Cs}]/u.test(id) ? '' : id)

const MAX_PROBLEMS = 100

/** Turns the first schema issues into problems, each with the path of its field. */
export function issuesToProblems(
  issues: readonly z.core.$ZodIssue[],
  prefix: readonly string[] = [],
): Problem[] {
  return issues.slice(0, MAX_PROBLEMS).map((issue) => {
    const field = [...prefix, ...issue.path.map(String)].join('.') || undefined
    const isText = 'origin' in issue && issue.origin === 'string'
    if (isText && issue.code === 'too_small' && issue.minimum === 1) {
      return { field, code: 'blank', message: `${field ?? 'The value'} must not be blank.` }
    }
    const code = isText && issue.code === 'too_big' ? 'too_long' : 'invalid'
    return { field, code, message: field ? `${field}: ${issue.message}` : issue.message }
  })
}

/** Parses a caller's input, or refuses it with everything that is wrong. */
export function validate<Schema extends z.ZodType>(schema: Schema, input: unknown): z.output<Schema> {
  const result = schema.safeParse(input)
  if (!result.success) throw new Refusal(...issuesToProblems(result.error.issues))
  return result.data
}

/** Input in which any field may be left out or null. Both mean "do not change". */
export type Optional<Shape> = { readonly [Key in keyof Shape]?: Shape[Key] | null | undefined }

/** Like `validate`, for GraphQL input, where null stands for a field that was left out. */
export function validateFields<Schema extends z.ZodType>(schema: Schema, input: object): z.output<Schema> {
  return validate(schema, Object.fromEntries(Object.entries(input).filter(([, value]) => value != null)))
}

/** A list of ids from the API, without duplicates. */
export const rowIds = z.array(z.string()).transform((ids) => [...new Set(ids.map(rowId))])

/** Builds the Prisma condition for a lookup that takes either an id or a name. */
export function idOrName({ id, name }: { id?: string | null; name?: string | null }, nameArgument = 'name') {
  if (id != null && name == null) return { id: rowId(id) }
  if (name != null && id == null) return { name }
  return refuse('invalid', `Give either "id" or "${nameArgument}".`)
}
