// The kinds of value that Django's serializer writes.
import { z } from 'zod'

export const text = z.string().transform((value) => value.toWellFormed().replaceAll('\0', '\uFFFD'))
export const optionalText = text.nullish().transform((value) => value ?? '')
/** ISO 8601, also with a space for its "T" or no colon in its offset. Without an offset it is UTC. */
export const time = z
  .string()
  .overwrite((value) => value.replace(' ', 'T').replace(/([+-]\d\d)(\d\d)$/, '$1:$2'))
  .pipe(z.iso.datetime({ offset: true, local: true }))
export const flag = (fallback: boolean) => z.boolean().default(fallback)

/** A number of any size, as digits. */
export const digits = z.union([z.int().positive().transform(String), z.string().regex(/^[1-9]\d*$/)])
/** Alliance Auth writes "in none" as null or as 0. */
export const optionalDigits = z.union([z.literal(0).transform(() => null), digits]).nullish()

export const naturalKey = (...parts: string[]): string => JSON.stringify(parts)

/** The parts of a natural key, or undefined for a row key. */
export const partsOf = (key: string): string[] | undefined =>
  key.startsWith('[') ? z.array(z.string()).parse(JSON.parse(key)) : undefined

/** A relation: a row key as digits, or a natural key as a JSON list. */
export const key = z.union([
  z.int().transform(String),
  z.array(text).transform((parts) => naturalKey(...parts)),
])
export const keys = z.array(key).default([])
