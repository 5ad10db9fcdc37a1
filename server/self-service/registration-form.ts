import { randomBytes } from 'node:crypto'
import { uniqBy } from 'es-toolkit'
import { z } from 'zod'
import { parseContactAddress } from '../accounts/addresses.ts'
import { getAllowedIdentifiers } from '../accounts/identifiers.ts'
import { listPasswordProblems, type NewPassword, type PersonalDetails } from '../accounts/password-policy.ts'
import { listOpenUserTypes, parseTypeFields } from '../accounts/user-types.ts'
import { newUserFields } from '../accounts/users.ts'
import type { App } from '../platform/app.ts'
import { Refusal, refuse, type Problem } from '../platform/errors.ts'
import { issuesToProblems, type Optional } from '../platform/validation.ts'
import { listDeliverableKinds } from './links.ts'

export type RegistrationForm = PersonalDetails &
  NewPassword &
  Optional<{ language: string; type: string; typeFields: unknown }>

/** Unless the settings say otherwise, a new account needs activation if a plugin can send the link. */
export const needsActivation = (app: App): boolean =>
  app.config.accounts.registration.activation ?? listDeliverableKinds(app, 'activation').length > 0

/** Some letters and marks are invisible, and some Cyrillic and Greek letters look like Latin letters. */
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/u
const LOOKALIKE_ALPHABETS = [/\p{Script=Latin}/u, /\p{Script=Cyrillic}/u, /\p{Script=Greek}/u]

const hasMixedAlphabets = (name: string) =>
  name
    .split(/[^\p{L}\p{M}]+/u)
    .some((word) => LOOKALIKE_ALPHABETS.filter((each) => each.test(word)).length > 1)

const formFields = (app: App) => {
  const { shape } = newUserFields(app)
  const { email, phone, firstName, lastName, language } = shape
  const username = shape.username
    .refine(
      (name) => !parseContactAddress(app, name),
      'It must not look like an email address or a phone number',
    )
    // Without these checks, a stranger could ask to join a group under a name that looks like a director's name.
    .refine((name) => !INVISIBLE.test(name), 'It must not have invisible characters')
    .refine(
      (name) => !hasMixedAlphabets(name),
      'It must not mix Latin, Cyrillic and Greek letters in one word',
    )
  return z.object({ username: username.optional(), email, phone, firstName, lastName, language })
}

/**
 * A form needs the fields that the settings require, an identifier to log in with, and an address for the activation
 * link if there is one.
 */
function listMissingFields(
  app: App,
  type: Parameters<typeof getAllowedIdentifiers>[1],
  filledIn: object,
): Problem[] {
  const requirements: (readonly string[])[] = [
    ...app.config.accounts.registration.required.map((field) => [field]),
    getAllowedIdentifiers(app, type),
    needsActivation(app) ? listDeliverableKinds(app, 'activation') : [],
  ]
  const unmet = requirements.filter((anyOf) => anyOf.length > 0 && !anyOf.some((field) => field in filledIn))
  const problems = unmet.map((anyOf) => ({
    field: anyOf[0],
    code: 'blank',
    message: `${anyOf.join(' or ')} must not be blank.`,
  }))
  return uniqBy(problems, ({ field }) => field)
}

/** Validates the form, and refuses with all its problems at once. An empty string counts as a missing field. */
export async function parseRegistrationForm(app: App, form: RegistrationForm) {
  const type = form.type || app.config.accounts.defaultUserType
  if (!listOpenUserTypes(app).includes(type))
    refuse('unknown_user_type', `Nobody can register as "${type}".`, 'type')
  const typeFields = form.typeFields ?? {}
  const typeColumns = parseTypeFields(app, type, typeFields)

  const filledIn = Object.fromEntries(
    Object.entries(form).filter(([, value]) => typeof value === 'string' && value.trim()),
  )
  const { data, error } = formFields(app).safeParse(filledIn)
  const problems = [
    ...listMissingFields(app, typeColumns, filledIn),
    ...issuesToProblems(error?.issues ?? []),
    ...(await listPasswordProblems(app, form, data ?? {})),
  ]
  if (!data || problems.length > 0) throw new Refusal(...problems)
  // Every member can see usernames, so a generated username is random and reveals nothing about the address.
  return { ...data, username: data.username ?? `user-${randomBytes(5).toString('hex')}`, type, typeFields }
}
