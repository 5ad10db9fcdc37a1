// Schemas for the values that both apps store.
import { z } from '@muster-auth/sdk'

/** A reference to a row by its key. */
export const key = z.int()
export const keys = z.array(key).default([])

export const typeId = z.int32().positive()
export const locationId = z.int().nonnegative()

/** Older versions lack newer switches. */
export const flag = z.boolean().default(false)

/** A time without an offset is in UTC. */
export const time = z.iso
  .datetime({ offset: true, local: true })
  .transform((text) => (/(Z|[+-]\d\d:\d\d)$/.test(text) ? text : `${text}Z`))

/** Both apps accept a negative number of days, which has the effect of zero. */
export const days = z.int().transform((value) => Math.max(value, 0))

/** Member Audit's filters have only a description. */
export const filterFields = z.object({ name: z.string().default(''), description: z.string().default('') })

export const stripMarkup = (text: string): string => text.replaceAll(/<[^<>]*>/g, '').trim()
