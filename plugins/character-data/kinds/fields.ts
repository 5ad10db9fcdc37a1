// Settings that several kinds have.
import { z } from '@muster-auth/sdk'

export const MAX_LIST_LENGTH = 500

// The id is coerced to a string, because people often write ids in JSON as numbers.
export const eveId = z.coerce.string<string | number>().regex(/^[1-9]\d{0,14}$/, 'Expected an id from EVE')

export const eveName = z.string().trim().min(1).max(200)

export const createDays = (initial: number) =>
  z.int().min(0).max(36_500).default(initial).meta({ title: 'Days' })
