// The settings that all kinds share.
import { z } from '@muster-auth/sdk'
import { IMPORT_SOURCES } from '../sections.ts'

const characters = z.enum(['any', 'main', 'all', 'alts'])

export const createOptions = (defaultCharacters: z.output<typeof characters>) => ({
  characters: characters.default(defaultCharacters).meta({
    title: 'Characters that must match',
    description: 'Any one character, the main, all characters, or any one of the alts.',
  }),
  negate: z.boolean().default(false).meta({
    title: 'Negate',
    description: 'Ask for the opposite.',
  }),
  missingData: z.enum(['fail', 'unknown', 'ignore', 'pass']).default('fail').meta({
    title: 'If a character has no token',
    description:
      '"Fail" assumes the worst about that character, even if the filter is negated. "Unknown" neither admits nor removes the user, if that character could decide. "Ignore" leaves the character out. "Pass" leaves it out too, and passes a user who has no character left. With the last two, people can pass by hiding.',
  }),
  storedData: z.enum(['withToken', 'whileRecent', 'always']).default('withToken').meta({
    title: 'When stored data counts',
    description:
      '"With token" stops using it when the token is revoked, and the result is unknown while the data is out of date. "While recent" uses it until it is out of date, and "Always" for ever, even without a token. With those two, a character without such data is treated like one without a token, even if EVE is down.',
  }),
  importedFrom: z.enum(IMPORT_SOURCES).optional().meta({
    title: 'Use imported data only from',
    description:
      'Until EVE has been asked about a character, data from Alliance Auth counts. Leave this empty to use that of any app.',
  }),
})

export type Options = z.output<z.ZodObject<ReturnType<typeof createOptions>>>
