import type { CountryCode } from 'libphonenumber-js'
import { z } from 'zod'
import type { ParsedSettings } from '../platform/config.ts'
import { STANDARD_TYPE } from '../platform/database/columns.ts'
import { loadPhoneLibrary } from './phone-library.ts'

export const IDENTIFIER_KINDS = ['username', 'email', 'phone'] as const

export type IdentifierKind = (typeof IDENTIFIER_KINDS)[number]

const HOURS_IN_A_MONTH = 720
const hours = z.number().positive().max(HOURS_IN_A_MONTH)

const accounts = z
  .strictObject({
    loginWith: z
      .array(z.enum(IDENTIFIER_KINDS))
      .min(1, 'Expected at least one of username, email and phone')
      .default([...IDENTIFIER_KINDS]),
    phoneRegion: z
      .custom<CountryCode>(
        (code) => typeof code === 'string' && loadPhoneLibrary().isSupportedCountry(code),
        'Expected a country code in capitals, such as US or DE',
      )
      .optional(),
    defaultUserType: z.string().default(STANDARD_TYPE),
    minPasswordLength: z.int().min(6).max(128).default(8),
    registration: z
      .strictObject({
        open: z.boolean().default(false),
        required: z
          .array(z.enum([...IDENTIFIER_KINDS, 'firstName', 'lastName', 'passwordConfirmation']))
          .default(['username']),
        activation: z.boolean().optional(),
        userTypes: z.array(z.string()).default([]),
      })
      .prefault({}),
    links: z
      .strictObject({
        activationHours: hours.default(24),
        verificationHours: hours.default(24),
        resetHours: hours.default(1),
        hourlyPerAccount: z.int().min(1).default(5),
        hourlyPerAddress: z.int().min(1).default(30),
      })
      .prefault({}),
  })
  .prefault({})

/** The settings `admins` and `managers`. Their fields are validated later, like the fields of any new user. */
const configuredUsers = z
  .array(
    z.strictObject({
      username: z.string(),
      email: z.string().optional(),
      phone: z.string().optional(),
      firstName: z.string().optional(),
      lastName: z.string().optional(),
      type: z.string().optional(),
      typeFields: z.record(z.string(), z.unknown()).optional(),
    }),
  )
  .default([])

/** docs/accounts.md describes these settings. */
export const accountSettings = { accounts, admins: configuredUsers, managers: configuredUsers }

declare module '../platform/config.ts' {
  interface Config extends ParsedSettings<typeof accountSettings> {}
}
