import { z } from 'zod'

/**
 * The `identifier` in the credentials of a backend that knows people only by name. It gives one spelling for each
 * name: NFKC, trimmed, single spaces, lower case. Names with control or invisible characters do not fit. Check the
 * password against that very spelling, and it can serve as the `externalId`.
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
