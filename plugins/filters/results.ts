import { z, type FilterAnswer } from '@muster-auth/sdk'

export const negate = z
  .boolean()
  .default(false)
  .meta({ title: 'Negate', description: 'Pass those who would fail, and fail those who would pass.' })

export const NO_MAIN: FilterAnswer = { check: false, message: 'No main character' }

/** A result that builds its message only when the message is read. A sweep reads almost no messages. */
export class LazyResult<Evidence> implements FilterAnswer {
  readonly check: boolean | null
  readonly isWithheld: FilterAnswer['isWithheld']
  readonly #explain: (evidence: Evidence) => FilterAnswer['message']
  readonly #evidence: Evidence

  constructor(
    check: boolean | null,
    explain: (evidence: Evidence) => FilterAnswer['message'],
    evidence: Evidence,
    isWithheld?: FilterAnswer['isWithheld'],
  ) {
    this.check = check
    this.isWithheld = isWithheld
    this.#explain = explain
    this.#evidence = evidence
  }

  get message(): FilterAnswer['message'] {
    return this.#explain(this.#evidence)
  }
}

const getMessage = ({ message }: FilterAnswer) => message

/** Checks each user and applies `negate`. A message states a fact, so negating the result keeps the message. */
export function checkEachUser<User extends { id: string }>(
  users: readonly User[],
  config: { negate: boolean },
  checkUser: (user: User) => FilterAnswer,
): Map<string, FilterAnswer> {
  const results = new Map<string, FilterAnswer>()
  for (const user of users) {
    const result = checkUser(user)
    const isNegated = config.negate && result.check !== null
    results.set(user.id, isNegated ? new LazyResult(!result.check, getMessage, result) : result)
  }
  return results
}
