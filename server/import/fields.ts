// Schemas for the kinds of value that Django's serializer writes.
import { z } from 'zod'
import { nameKey } from '../platform/text.ts'
import { describeImportLimit, IMPORT_LIMITS } from './limits.ts'

const { nameLength, textLength, idDigits, listEntries } = IMPORT_LIMITS
const MAX_TIME_LENGTH = 50
const MAX_NATURAL_KEY_PARTS = 10

const stringOfAtMost = (limit: number, unit = 'characters') =>
  z.string().max(limit, describeImportLimit(limit, unit))

/** Checks and cleans a text in one step, because an import does this millions of times. */
const storableTextOfAtMost = (limit: number) =>
  z.string().transform((text, context) => {
    if (text.length > limit) context.addIssue(describeImportLimit(limit, 'characters'))
    return (text.includes('\0') ? text.replaceAll('\0', '\uFFFD') : text).toWellFormed()
  })

/** Free text, such as a description. */
export const textField = storableTextOfAtMost(textLength)
export const optionalTextField = textField.nullish().transform((value) => value ?? '')
/** A name, or another short text that may be indexed or quoted in a message. */
export const nameField = storableTextOfAtMost(nameLength)
export const optionalNameField = nameField.nullish().transform((value) => value ?? '')

/** For a name that is indexed in its normalized form, in which one character can become as many as 18. */
export const hasShortNameKey = z.refine<string>(
  (name) => nameKey(name).length <= nameLength,
  describeImportLimit(nameLength, 'characters after Unicode normalization'),
)

/**
 * An ISO 8601 time. It may have a space instead of the "T", and its offset may lack the colon. A time without
 * an offset is in UTC.
 */
export const timeField = stringOfAtMost(MAX_TIME_LENGTH)
  .overwrite((value) => value.replace(' ', 'T').replace(/([+-]\d\d)(\d\d)$/, '$1:$2'))
  .pipe(z.iso.datetime({ offset: true, local: true }))
  // ISO 8601 allows these two, but PostgreSQL does not.
  .refine((time) => !time.startsWith('0000'), 'The year must be 1 or later')
  .refine((time) => !/[+-](?:1[6-9]|2\d):\d\d$/.test(time), 'The offset must be less than 16 hours')
export const booleanField = (fallback: boolean) => z.boolean().default(fallback)

/** A positive integer that may be too large for a double, as a string of digits. */
export const digitsField = z.union([
  z.int().positive().transform(String),
  stringOfAtMost(idDigits, 'digits').regex(/^[1-9]\d*$/),
])
/** Alliance Auth writes null or 0 for a character who is in no alliance or faction. */
export const optionalDigitsField = z.union([z.literal(0).transform(() => null), digitsField]).nullish()

export const toNaturalKey = (...parts: string[]): string => JSON.stringify(parts)

/** Returns the parts of a natural key, or undefined if the key is a row key. */
export const parseNaturalKey = (key: string): string[] | undefined =>
  key.startsWith('[') ? z.array(z.string()).parse(JSON.parse(key)) : undefined

/** The length is checked before the entries, so that a huge list does not become a huge list of issues. */
const listOfAtMost = (limit: number) => z.array(z.unknown()).max(limit, describeImportLimit(limit, 'entries'))

/**
 * A reference to another row. A row key becomes a string of digits, and a natural key becomes a JSON array.
 */
export const keyField = z.union(
  [
    z.int().transform(String),
    listOfAtMost(MAX_NATURAL_KEY_PARTS)
      .pipe(z.array(nameField))
      .transform((parts) => toNaturalKey(...parts)),
  ],
  `Expected a whole number, or a list of at most ${MAX_NATURAL_KEY_PARTS} texts of at most ${nameLength} characters`,
)

/** A list of references. Only the first invalid entry is reported, because each issue takes much memory. */
export const keysField = (limit = listEntries) =>
  listOfAtMost(limit).transform((entries, context) => {
    const keys: string[] = []
    for (const entry of entries) {
      const { data, error } = keyField.safeParse(entry)
      if (error) {
        context.addIssue({ code: 'custom', path: [keys.length], message: error.issues[0]?.message })
        return z.NEVER
      }
      keys.push(data)
    }
    return keys
  })
export const optionalKeysField = (limit?: number) => keysField(limit).default([])
