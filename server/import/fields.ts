// Schemas for the kinds of value that Django's serializer writes.
import { z } from 'zod'

export const textField = z.string().transform((value) => value.toWellFormed().replaceAll('\0', '\uFFFD'))
export const optionalTextField = textField.nullish().transform((value) => value ?? '')
/**
 * An ISO 8601 time. It may have a space instead of the "T", and its offset may lack the colon. A time without
 * an offset is in UTC.
 */
export const timeField = z
  .string()
  .overwrite((value) => value.replace(' ', 'T').replace(/([+-]\d\d)(\d\d)$/, '$1:$2'))
  .pipe(z.iso.datetime({ offset: true, local: true }))
export const booleanField = (fallback: boolean) => z.boolean().default(fallback)

/** A positive integer of any size, as a string of digits. */
export const digitsField = z.union([z.int().positive().transform(String), z.string().regex(/^[1-9]\d*$/)])
/** Alliance Auth writes null or 0 for a character who is in no alliance or faction. */
export const optionalDigitsField = z.union([z.literal(0).transform(() => null), digitsField]).nullish()

export const toNaturalKey = (...parts: string[]): string => JSON.stringify(parts)

/** Returns the parts of a natural key, or undefined if the key is a row key. */
export const parseNaturalKey = (key: string): string[] | undefined =>
  key.startsWith('[') ? z.array(z.string()).parse(JSON.parse(key)) : undefined

/**
 * A reference to another row. A row key becomes a string of digits, and a natural key becomes a JSON array.
 */
export const keyField = z.union([
  z.int().transform(String),
  z.array(textField).transform((parts) => toNaturalKey(...parts)),
])
export const keyListField = z.array(keyField).default([])
