import { randomBytes } from 'node:crypto'
import { uniqBy } from 'es-toolkit'
import { z } from 'zod'
import { readAddress } from '../accounts/addresses.ts'
import { identifiersOf } from '../accounts/identifiers.ts'
import { passwordProblems, type NewPassword, type Person } from '../accounts/password-policy.ts'
import { openUserTypes, readTypeFields } from '../accounts/user-types.ts'
import { newUserFields } from '../accounts/users.ts'
import type { App } from '../platform/app.ts'
import { Refusal, refuse, type Problem } from '../platform/errors.ts'
import { issuesToProblems, type Optional } from '../platform/validation.ts'
import { reachableKinds } from './links.ts'

export type RegistrationForm = Person &
  NewPassword &
  Optional<{ language: string; type: string; typeFields: unknown }>

/** Unless the settings say otherwise, new accounts are activated by link wherever one can be sent. */
export const needsActivation = (app: App): boolean =>
  app.config.accounts.registration.activation ?? reachableKinds(app, 'activation').length > 0

/** Some letters and marks draw nothing, and Cyrillic and Greek have twins of Latin letters. */
const INVISIBLE = /\p{Default_Ignorable_Code_Point}/u
const TWIN_ALPHABETS = [/\p{Script=Latin}/u, /\p{Script=Cyrillic}/u, /\p{Script=Greek}/u]

const mixesAlphabets = (name: string) =>
  name.split(/[^\p{L}\p{M}]+/u).some((word) => TWIN_ALPHABETS.filter((each) => each.test(word)).length > 1)

const formFields = (app: App) => {
  const { shape } = newUserFields(app)
  const { email, phone, firstName, lastName, language } = shape
  const username = shape.username
    .refine((name) => !readAddress(app, name), 'It must not look like an email address or a phone number')
    // Or a stranger could ask to join a group under what looks like a director's name.
    .refine((name) => !INVISIBLE.test(name), 'It must not have invisible characters')
    .refine((name) => !mixesAlphabets(name), 'It must not mix Latin, Cyrillic and Greek letters in one word')
  return z.object({ username: username.optional(), email, phone, firstName, lastName, language })
}

/** What is missing: the fields that the settings require, something to log in with, and somewhere to send the link. */
function blanks(app: App, type: Parameters<typeof identifiersOf>[1], given: object): Problem[] {
  const needs: (readonly string[])[] = [
    ...app.config.accounts.registration.required.map((field) => [field]),
    identifiersOf(app, type),
    needsActivation(app) ? reachableKinds(app, 'activation') : [],
  ]
  const unmet = needs.filter((anyOf) => anyOf.length > 0 && !anyOf.some((field) => field in given))
  const problems = unmet.map((anyOf) => ({
    field: anyOf[0],
    code: 'blank',
    message: `${anyOf.join(' or ')} must not be blank.`,
  }))
  return uniqBy(problems, ({ field }) => field)
}

/** Reads the form, or refuses it with all that is wrong. A form sends what was left empty as empty text. */
export async function readForm(app: App, form: RegistrationForm) {
  const type = form.type || app.config.accounts.defaultUserType
  if (!openUserTypes(app).includes(type))
    refuse('unknown_user_type', `Nobody can register as "${type}".`, 'type')
  const typeFields = form.typeFields ?? {}
  const typed = readTypeFields(app, type, typeFields)

  const given = Object.fromEntries(
    Object.entries(form).filter(([, value]) => typeof value === 'string' && value.trim()),
  )
  const { data, error } = formFields(app).safeParse(given)
  const problems = [
    ...blanks(app, typed, given),
    ...issuesToProblems(error?.issues ?? []),
    ...(await passwordProblems(app, form, data ?? {})),
  ]
  if (!data || problems.length > 0) throw new Refusal(...problems)
  // Every member can see a username, so one that is made up gives away nothing of the address.
  return { ...data, username: data.username ?? `user-${randomBytes(5).toString('hex')}`, type, typeFields }
}
