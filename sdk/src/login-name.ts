import { z } from 'zod'

/**
 * Returns a schema for the `identifier` in the credentials of a backend that knows people only by name. It
 * normalizes a name to NFKC, trims it, collapses repeated spaces and, unless `caseSensitive` is set, converts
 * it to lower case. It refuses names with control or invisible characters.
 *
 * If you check the password against the normalized name, you can use that name as the `externalId`.
 */
export const loginName = ({ caseSensitive = false } = {}): z.ZodString =>
  z
    .string()
    .overwrite((typed) => {
      const name = typed.normalize('NFKC').trim().replaceAll(/ +/g, ' ')
      return caseSensitive ? name : name.toLowerCase()
    })
    .min(1)
    .max(254)
    .refine((name) => !/[\p{C}\p{Zl}\p{Zp}\p{Default_Ignorable_Code_Point}]/u.test(name))
