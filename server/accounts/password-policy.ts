import type { App } from '../platform/app.ts'
import { Refusal, type Problem } from '../platform/errors.ts'
import { limitProblem } from '../platform/limits/errors.ts'
import { canonicalText, nameKey } from '../platform/text.ts'
import { type Optional } from '../platform/validation.ts'

const MAX_COMPARED_LENGTH = 1024
const MIN_WORD_LENGTH = 3

/** The details that other people know about a person, and would try first as a password. */
export type PersonalDetails = Optional<
  Record<'username' | 'email' | 'phone' | 'firstName' | 'lastName', string>
>

export interface NewPassword {
  readonly password: string
  /** If this is given, it must equal the password. */
  readonly passwordConfirmation?: string | null | undefined
}

const splitWords = (text: string) =>
  nameKey(text.slice(0, MAX_COMPARED_LENGTH)).match(/[\p{L}\p{M}\p{N}]+/gu) ?? []

/** Whether the password is a part of one of the person's details, or consists mostly of those details. */
function isTooSimilar(
  password: string,
  { username, email, phone, firstName, lastName }: PersonalDetails,
): boolean {
  const letters = splitWords(password).join('')
  const known = [username, email, phone, firstName, lastName]
    .map((text) => splitWords(text ?? ''))
    .flatMap((words) => [words.join(''), ...words])
    .filter(({ length }) => length >= MIN_WORD_LENGTH)
    .toSorted((a, b) => b.length - a.length)
  const rest = known.reduce((remaining, word) => remaining.replaceAll(word, ''), letters)
  const isSubstring = letters.length > password.length / 2 && known.some((word) => word.includes(letters))
  return isSubstring || letters.length - rest.length > password.length / 2
}

async function isCommon(password: string): Promise<boolean> {
  // The list is imported late because it is slow to unpack, and most commands do not need it.
  const { dictionary } = await import('@zxcvbn-ts/language-common')
  return dictionary['passwords-common'].includes(nameKey(password))
}

const findLengthProblem = (
  { config: { limits } }: App,
  password: string,
  field: string,
): Problem | undefined =>
  password.length > limits.passwordLength ? limitProblem(limits, 'passwordLength', field) : undefined

/** Refuses a password that is too long to be hashed or passed on to a backend. */
export function assertPasswordNotTooLong(app: App, password: string, field: string): void {
  const tooLong = findLengthProblem(app, password, field)
  if (tooLong) throw new Refusal(tooLong)
}

/** Lists everything that is wrong with a new password. */
export async function listPasswordProblems(
  app: App,
  { password, passwordConfirmation }: NewPassword,
  details: PersonalDetails,
): Promise<Problem[]> {
  const field = 'password'
  if (!password.trim()) return [{ field, code: 'blank', message: 'password must not be blank.' }]
  const tooLong = findLengthProblem(app, password, field)
  if (tooLong) return [tooLong]

  const minLength = app.config.accounts.minPasswordLength
  const problems: Problem[] = []
  const add = (code: string, message: string, problemField = field) =>
    problems.push({ field: problemField, code, message })
  const canonical = canonicalText(password)
  if (Math.min(Array.from(password).length, Array.from(canonical).length) < minLength) {
    add('password_too_short', `A password needs at least ${minLength} characters.`)
  } else if (await isCommon(password)) {
    add('password_too_common', 'The password is among the first that are guessed.')
  }
  if (isTooSimilar(canonical, details)) {
    add('password_too_similar', 'The password is too much like a name or an address of the account.')
  }
  if (/^\d+$/.test(canonical)) add('password_entirely_numeric', 'A password needs more than digits.')
  if (canonicalText(passwordConfirmation ?? password) !== canonical)
    add('passwords_not_identical', 'The two passwords differ.', 'passwordConfirmation')
  return problems
}

export async function assertValidPassword(
  app: App,
  input: NewPassword,
  details: PersonalDetails,
): Promise<void> {
  const problems = await listPasswordProblems(app, input, details)
  if (problems.length > 0) throw new Refusal(...problems)
}
